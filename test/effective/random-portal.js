import fc from "fast-check";
import { startPortal } from "../../src/sandbox/start-portal.js";

/** SEED and TIMES make a longer search. */
export const RUNS = (count) => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: count * Number(process.env.TIMES ?? 1),
  endOnFailure: true,
});

/** Runs a job on a sandbox that holds a random portal, with some of its switches fixed. */
export async function withPortal({ data, switches }, fixed, job) {
  const portal = await startPortal({ data, switches: { ...switches, ...fixed } });
  try {
    await job(portal, { url: portal.url, token: portal.token });
  } finally {
    await portal.close();
  }
}

const range = (length, make) => Array.from({ length }, (_, at) => make(at));

const USERS = [
  { id: 1, username: "root", type: "administrator" },
  ...range(5, (at) => ({ id: 2 + at, username: `user${at}`, type: at < 2 ? "power" : "regular" })),
];
const GROUPS = range(3, (at) => ({ id: 1 + at, name: `group${at}` }));
const BOARD = { id: 9, name: "board", allAccess: true };

/** A chain of three, and one apart. */
export const DIMENSIONS = [
  { id: 1, name: "Region" },
  { id: 2, name: "Country", parent: 1 },
  { id: 3, name: "City", parent: 2 },
  { id: 4, name: "Line" },
];
/** The first parent has two children and the last has none. */
export const VALUES = DIMENSIONS.flatMap(({ id, name, parent }) =>
  range(4, (at) => ({
    id: id * 10 + at,
    dimension: id,
    name: name + at,
    ...(parent && { parent: parent * 10 + Math.max(0, at - 1) }),
  })),
);

const HOLDERS = [...GROUPS.map(({ id }) => ["group", id]), ...USERS.map(({ id }) => ["user", id])];
const SLOTS = DIMENSIONS.flatMap((dimension) => HOLDERS.map(([kind, holder]) => ({ dimension, kind, holder })));

function accessOn({ id, parent }) {
  const scope = fc.constantFrom(
    "specific",
    "specific",
    "specific",
    "all",
    ...(parent ? ["inherited", "inherited"] : []),
  );
  const access = fc.record({ scope, edit: fc.boolean(), values: fc.subarray(range(4, (at) => id * 10 + at)) });
  return fc.oneof(fc.constant(null), access);
}

/** A portal's data and switches, and a manifest that changes about a quarter of its grants. */
export const randomPortal = fc
  .record({
    slots: fc.tuple(...SLOTS.map(({ dimension }) => fc.tuple(accessOn(dimension), accessOn(dimension), fc.nat(3)))),
    groups: fc.tuple(...USERS.map(() => fc.subarray(GROUPS))),
    switches: fc.record({
      inheritFrom: fc.constantFrom("holder", "person"),
      dimensionParent: fc.constantFrom("shown", "hidden"),
      valueParent: fc.constantFrom("shown", "hidden"),
    }),
  })
  .map(({ slots, groups, switches }) => {
    const live = slots.flatMap(([access], at) => (access ? { ...SLOTS[at], ...access } : []));
    const desired = slots.flatMap(([before, after, draw], at) => {
      const access = draw === 1 ? after : before;
      return access ? { ...SLOTS[at], ...access } : [];
    });
    const members = USERS.flatMap((user, at) => groups[at].map((group) => ({ user: user.id, group: group.id })));
    return { data: dataOf(live, [...members, { user: 6, group: BOARD.id }]), manifest: manifestOf(desired), switches };
  });

function dataOf(grants, members) {
  const row = ({ kind, holder, dimension }) => ({ kind, holder, dimension: dimension.id });
  const numbered = (rows) => rows.map((each, at) => ({ id: at + 1, ...each }));
  return {
    version: 1,
    users: USERS,
    groups: [...GROUPS, BOARD],
    members,
    dimensions: DIMENSIONS,
    values: VALUES,
    mappings: numbered(grants.map((grant) => ({ ...row(grant), scope: grant.scope, edit: grant.edit }))),
    valueRows: numbered(grants.flatMap((grant) => grant.values.map((value) => ({ ...row(grant), value })))),
  };
}

function manifestOf(grants) {
  const entry = ({ kind, holder, scope, edit, values }) => ({
    [`${kind}s`]: [{ id: holder }],
    edit,
    ...(scope === "specific" ? { values: values.map((id) => ({ id })) } : { scope }),
  });
  const listed = DIMENSIONS.map(({ id }) => ({
    id,
    grants: grants.filter(({ dimension }) => dimension.id === id).map(entry),
  }));
  return JSON.stringify({ version: 1, dimensions: listed });
}
