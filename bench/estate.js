// A made-up portal of any size, the same for every run. Its size is the number of value rows; mappings come on top.
const DIMENSIONS = 20;
const VALUES = 10_000;
const GROUPS = 200;
/** The last dimension is wide enough for one holder to get all of these. */
const WIDEST = 4_000;
const VALUES_PER_USER = 4;
const DIMENSIONS_PER_GROUP = 10;

const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));

/** The first three form a hierarchy. */
const dimensions = numbered(DIMENSIONS, (id) => ({
  id,
  name: `Dimension ${id}`,
  ...((id === 2 || id === 3) && { parent: id - 1 }),
}));
const values = numbered(VALUES, (id) => {
  const dimension = id > VALUES - WIDEST ? DIMENSIONS : ((id - 1) % (DIMENSIONS - 1)) + 1;
  return { id, dimension, name: `Value ${id}`, ...(dimensions[dimension - 1].parent && { parent: id - 1 }) };
});
const valuesOf = dimensions.map(({ id }) => values.filter((value) => value.dimension === id).map((value) => value.id));

export const NAMES = {
  dimension: (id) => dimensions[id - 1].name,
  value: (id) => values[id - 1].name,
  group: (id) => `Group ${id}`,
  user: (id) => `user.${id}`,
};

/** Four fifths of the rows belong to users, each with a grant of their own, and the rest to groups. */
export function grantsOf(rows) {
  const below = seeded();
  const specific = (kind, holder, dimension, count) => {
    const pool = valuesOf[dimension - 1];
    const picked = new Set();
    while (picked.size < count) picked.add(pool[below(pool.length)]);
    return { kind, holder, dimension, scope: "specific", edit: edits(holder), values: [...picked] };
  };
  const whole = (holder, dimension, scope) => ({ kind: "group", holder, dimension, scope, edit: false, values: [] });
  const ofGroup = (id) => {
    const dimension = (nth) => ((id + nth * 2) % DIMENSIONS) + 1;
    const count = rows / 5 / GROUPS / DIMENSIONS_PER_GROUP;
    const grants = numbered(DIMENSIONS_PER_GROUP, (nth) => specific("group", id, dimension(nth), count));
    const heir = grants.some((grant) => grant.dimension === 1);
    return [...grants, heir ? whole(id, 2, "inherited") : whole(id, dimension(0) - 1, "all")];
  };
  const ofUser = (id) => specific("user", id, below(DIMENSIONS) + 1, VALUES_PER_USER);
  return [...numbered(GROUPS, ofGroup).flat(), ...numbered(usersAt(rows), ofUser)];
}

/** What the manifests ask for, given what is live. */
export function wanted(grants, { users = 0, everything = false, oneGroup = false }) {
  const changed = grants.map((grant) =>
    everything || (grant.kind === "user" && grant.holder <= users) ? replaced(grant) : grant,
  );
  const widest = { kind: "group", holder: GROUPS, dimension: DIMENSIONS, scope: "specific", edit: false };
  return oneGroup ? [...changed, { ...widest, values: valuesOf.at(-1) }] : changed;
}

/** The sandbox's form of some grants. Every user is in two groups. */
export function portalData(rows, grants) {
  const below = seeded();
  const users = numbered(usersAt(rows), (id) => ({
    id,
    username: NAMES.user(id),
    firstName: "User",
    lastName: `Number ${id}`,
    email: `${NAMES.user(id)}@example.com`,
    type: edits(id) ? "power" : "regular",
  }));
  const members = users.flatMap(({ id }) =>
    [1, 1 + GROUPS / 2].map((first) => ({ user: id, group: first + below(GROUPS / 2) })),
  );
  const withIds = (list) => list.map((row, index) => ({ id: index + 1, ...row }));
  return {
    version: 1,
    users,
    groups: numbered(GROUPS, (id) => ({ id, name: NAMES.group(id) })),
    members,
    dimensions,
    values,
    mappings: withIds(grants.map(({ values: _, ...mapping }) => mapping)),
    valueRows: withIds(
      grants.flatMap(({ kind, holder, dimension, values }) =>
        values.map((value) => ({ kind, holder, dimension, value })),
      ),
    ),
  };
}

function edits(holder) {
  return holder % 10 === 0;
}

function usersAt(rows) {
  return rows / 5;
}

/** Each value gives way to the next one that the holder lacks. A grant with no values changes its right to edit. */
function replaced(grant) {
  if (grant.scope !== "specific") return { ...grant, edit: !grant.edit };
  const pool = valuesOf[grant.dimension - 1];
  const taken = new Set(grant.values);
  const next = (value) => {
    let index = pool.indexOf(value);
    while (taken.has(pool[index])) index = (index + 1) % pool.length;
    taken.add(pool[index]);
    return pool[index];
  };
  return { ...grant, values: grant.values.map(next) };
}

/** Park and Miller's generator. */
function seeded() {
  let state = 20_260_101;
  return (limit) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
}
