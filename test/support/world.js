// A small portal, and access to it in a short notation. "managers/Region": "EMEA APAC edit" is a specific scope,
// "all" and "inherited" are scopes, "none" is no mapping, "empty" is a mapping with no values, and values beside
// any scope but specific are dormant rows.
import { manifestOf } from "./folder.js";

export const GROUPS = { managers: 11, sales: 12, support: 13 };
export const USERS = { ann: 21, bob: 22, cy: 23, dee: 24 };
export const DIMENSIONS = { Region: 1, Country: 2, City: 3, Product: 4 };
export const VALUES = {
  Region: { EMEA: 101, APAC: 102, LATAM: 103 },
  Country: { France: 201, Japan: 202, Brazil: 203 },
  City: { Paris: 301, Tokyo: 302, Rio: 303 },
  Product: { Pens: 401, Ink: 402, Paper: 403 },
};

const CHAIN = { Country: "Region", City: "Country" };

export function parsed(key, text) {
  const [name, dimension] = key.split("/");
  const words = text.split(" ");
  const scope = ["all", "inherited", "none"].find((word) => words.includes(word)) ?? "specific";
  const values = words.filter((word) => word in VALUES[dimension]);
  const kind = name in GROUPS ? "group" : "user";
  return { name, kind, holder: GROUPS[name] ?? USERS[name], dimension, scope, edit: words.includes("edit"), values };
}

/** Sandbox data. The nth value of a dimension is the child of the nth value of its parent. */
export function worldWith(live = {}, { parents = CHAIN, members = { managers: ["ann"] } } = {}) {
  const holdings = Object.entries(live).map(([key, text]) => parsed(key, text));
  const row = ({ kind, holder, dimension }) => ({ kind, holder, dimension: DIMENSIONS[dimension] });
  const numbered = (rows, first) => rows.map((fields, index) => ({ id: first + index, ...fields }));
  return {
    version: 1,
    users: Object.entries(USERS).map(([username, id]) => ({ id, username, type: "power" })),
    groups: Object.entries(GROUPS).map(([name, id]) => ({ id, name })),
    members: Object.entries(members).flatMap(([group, names]) =>
      names.map((name) => ({ group: GROUPS[group], user: USERS[name] })),
    ),
    dimensions: Object.entries(DIMENSIONS).map(([name, id]) => ({ id, name, parent: DIMENSIONS[parents[name]] })),
    values: Object.entries(VALUES).flatMap(([dimension, values]) =>
      Object.entries(values).map(([name, id], index) => {
        const parent = Object.values(VALUES[parents[dimension]] ?? {})[index];
        return { id, dimension: DIMENSIONS[dimension], name, parent };
      }),
    ),
    mappings: numbered(
      holdings
        .filter(({ scope }) => scope !== "none")
        .map((one) => ({ ...row(one), scope: one.scope, edit: one.edit })),
      500,
    ),
    valueRows: numbered(
      holdings.flatMap((one) => one.values.map((value) => ({ ...row(one), value: VALUES[one.dimension][value] }))),
      900,
    ),
  };
}

export function grantsOn(dimension, desired) {
  return Object.entries(desired)
    .map(([key, text]) => parsed(key, text))
    .filter((one) => one.dimension === dimension && one.scope !== "none")
    .map(({ kind, name, scope, values, edit }) => {
      return { [`${kind}s`]: [name], ...(scope === "specific" ? { values } : { scope }), edit };
    });
}

/** A manifest that manages every dimension. */
export function manifestFor(desired) {
  return manifestOf(...Object.keys(DIMENSIONS).map((name) => ({ name, grants: grantsOn(name, desired) })));
}

/** The portal's rows in the notation, values in the order of VALUES. */
export function stateOf(portal) {
  const { mappings, valueRows } = portal.snapshot();
  const state = {};
  for (const [name, holder] of Object.entries({ ...GROUPS, ...USERS })) {
    for (const [dimension, id] of Object.entries(DIMENSIONS)) {
      const here = (row) => row.holder === holder && row.dimension === id;
      const mapping = mappings.find(here);
      const values = Object.entries(VALUES[dimension]).flatMap(([value, valueId]) =>
        valueRows.filter((row) => here(row) && row.value === valueId).map(() => value),
      );
      if (mapping || values.length > 0)
        state[`${name}/${dimension}`] = notation(mapping?.scope ?? "none", values, mapping?.edit);
    }
  }
  return state;
}

export function notation(scope, values, edit) {
  const head = scope !== "specific" ? [scope] : values.length === 0 ? ["empty"] : [];
  return [...head, ...values, ...(edit ? ["edit"] : [])].join(" ");
}
