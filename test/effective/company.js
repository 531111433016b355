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
  City: entries(["Paris"], 30),
  Line: entries(["Pens"], 40),
};

const idIn = (list, name) => list.find((entry) => entry.name === name).id;

/** A snapshot of a small company, without its rows. `under` gives the parents of values. `refused` names the lists that the portal withholds. */
export function company({ refused = [], parents = true, under = {}, groupsInherit = null } = {}) {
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
  const levels = parents ? dimensions.map(({ id, parent }) => [id, { parent, source: null, parents: new Map() }]) : [];
  const told = Object.entries(under).map(([name, links]) => {
    const { id, parent } = dimensions.find((each) => each.name === name);
    const all = Object.values(VALUES).flat();
    const pairs = Object.entries(links).map((names) => names.map((value) => idIn(all, value)));
    return [id, { parent, source: "portal", parents: new Map(pairs) }];
  });
  return {
    hierarchy: { levels: new Map([...levels, ...told]), groupsInherit, unexplained: new Map() },
    answers: new Map(),
    rowsRead: null,
    directory: {
      dimension: new Catalog(dimensions),
      user: catalog("user", USERS),
      group: catalog("group", GROUPS),
      values: (id) => values.get(id),
    },
    membership: new Membership(members),
    members: refused.includes("members") ? "withheld" : "whole",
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
