const range = (length, make) => Array.from({ length }, (_, at) => make(at));

/** 5,000 people in 100 groups, and one dimension of 2,000 values. Every tenth person has a direct grant too. */
export function largeCompany() {
  const groups = range(100, (at) => ({
    kind: "group",
    holder: at + 1,
    values: range(5 * (at + 1), (n) => ((at * 97 + n) % 2000) + 1),
  }));
  const users = range(500, (at) => ({ kind: "user", holder: 10 * at + 2, values: [at + 1] }));
  const grants = [...groups, ...users];
  const numbered = (rows) => rows.map((row, at) => ({ id: at + 1, ...row }));
  return {
    version: 1,
    users: numbered([
      { username: "admin", type: "administrator" },
      ...range(5000, (at) => ({ username: `person${at}.x` })),
    ]),
    groups: numbered(range(100, (at) => ({ name: `Team ${at}` }))),
    members: range(5000, (at) => ({ user: at + 2, group: (at % 100) + 1 })),
    dimensions: [{ id: 1, name: "Store" }],
    values: numbered(range(2000, (at) => ({ dimension: 1, name: `Store ${String(at).padStart(4, "0")}` }))),
    mappings: numbered(
      grants.map(({ kind, holder }) => ({ kind, holder, dimension: 1, scope: "specific", edit: false })),
    ),
    valueRows: numbered(
      grants.flatMap(({ kind, holder, values }) => values.map((value) => ({ kind, holder, dimension: 1, value }))),
    ),
  };
}
