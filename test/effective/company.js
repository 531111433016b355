import { Catalog } from "../../src/model/catalog.js";
import { Membership } from "../../src/model/membership.js";
import { changeOf } from "../../src/plan/change.js";

const entries = (names, first, more = {}) => names.map((name, at) => ({ id: first + at, name, ...more[name] }));
const power = { type: "power" };

const USERS = entries(["ann", "bob", "cy", "root", "vic", "old"], 1, {
  ann: power,
  bob: { type: "regular" },
  cy: power,
  root: { type: "admin" },
  vic: power,
  old: { disabled: true },
});
const GROUPS = entries(["Sales", "Leads", "Board"], 1, { Board: { allAccess: true } });
const MEMBERS = { Sales: ["ann", "bob", "old"], Leads: ["ann", "cy"], Board: ["vic"] };
const VALUES = {
  Region: entries(["APAC", "EMEA", "LATAM"], 10),
  Country: entries(["France", "Japan"], 20),
  City: [],
  Line: [],
};

const idIn = (list, name) => list.find((entry) => entry.name === name).id;

/** A small company. `refused` names the lists that the portal withholds. */
export function company({ refused = [], parents = true } = {}) {
  const hierarchy = { Region: { parent: null }, Country: { parent: 1 }, City: { parent: 2 }, Line: { parent: null } };
  const dimensions = entries(Object.keys(VALUES), 1, parents ? hierarchy : {});
  const catalog = (kind, list) =>
    refused.includes(kind)
      ? new Catalog(
          list.map(({ id, name }) => ({ id, name })),
          "Forbidden.",
        )
      : new Catalog(list);
  const values = new Map(dimensions.map(({ id, name }) => [id, new Catalog(VALUES[name])]));
  const members = Object.entries(MEMBERS).flatMap(([group, users]) =>
    users.map((user) => ({ user: idIn(USERS, user), group: idIn(GROUPS, group) })),
  );
  return {
    directory: {
      dimension: new Catalog(dimensions),
      user: catalog("user", USERS),
      group: catalog("group", GROUPS),
      values: (id) => values.get(id),
    },
    membership: refused.includes("members") ? null : new Membership(members),
  };
}

/** Reads lines such as "Region Sales: EMEA edit" or, with a change, "Region ann: EMEA -> all". */
export function grants(lines, directory) {
  const live = new Map();
  const changes = [];
  for (const line of lines) {
    const [, place, name, from, to] = /^(\w+) (\w+): (.*?)(?: -> (.*))?$/.exec(line);
    const dimension = directory.dimension.named(directory.dimension.find("name", place)[0].id);
    const kind = name in MEMBERS ? "group" : "user";
    const holder = { kind, id: idIn(kind === "group" ? GROUPS : USERS, name), name };
    const before = accessIn(from, VALUES[place]);
    const rows = [...(before?.values ?? [])].map((value) => ({ id: value, value }));
    const stored = { kind, id: holder.id, mapping: before && { id: 1, scope: before.scope, edit: before.edit }, rows };
    if (before) live.set(dimension.id, (live.get(dimension.id) ?? new Map()).set(`${kind}:${holder.id}`, stored));
    const after = to && accessIn(to, VALUES[place]);
    if (to) changes.push(changeOf({ dimension, holder, stored, after }, directory.values(dimension.id).named));
  }
  return { live, changes };
}

function accessIn(text, values) {
  if (text === "none") return null;
  const words = text.split(" ");
  return {
    scope: words.find((word) => word === "all" || word === "inherited") ?? "specific",
    edit: words.includes("edit"),
    values: new Set(values.filter(({ name }) => words.includes(name)).map(({ id }) => id)),
  };
}
