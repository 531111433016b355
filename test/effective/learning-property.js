import fc from "fast-check";
import { expect } from "vitest";
import { WhoSeesWhat } from "../../src/effective/who-sees-what.js";
import { parseSnapshot } from "../../src/files/parse-snapshot.js";
import { snapshotText } from "../../src/files/snapshot-text.js";
import { takeSnapshot } from "../../src/workflows/load/take-snapshot.js";
import { RUNS, withPortal } from "./random-portal.js";

const range = (length, make) => Array.from({ length }, (_, at) => make(at));
const DIMENSIONS = [
  { id: 1, name: "Region", size: 3 },
  { id: 2, name: "Country", size: 5, parent: 1 },
  { id: 3, name: "Store", size: 8, parent: 2 },
  { id: 4, name: "Line", size: 2 },
];
const idsOn = (dimension) => range(DIMENSIONS[dimension - 1].size, (at) => dimension * 100 + at);
const GROUPS = range(4, (at) => ({ id: 1 + at, name: `group${at}` }));
const BOARD = { id: 9, name: "board", allAccess: true };
const PEOPLE = range(10, (at) => ({ id: 2 + at, username: `user${at}` }));
const HOLDERS = [...GROUPS.map(({ id }) => ["group", id]), ...PEOPLE.map(({ id }) => ["user", id])];
const SLOTS = DIMENSIONS.flatMap((dimension) => HOLDERS.map(([kind, holder]) => ({ dimension, kind, holder })));
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const valuesOf = ({ id: dimension, name, parent }) =>
  idsOn(dimension).map((id) => {
    const above = parent
      ? weighted([8, fc.constantFrom(...idsOn(parent))], [1, fc.constant(undefined)])
      : fc.constant(undefined);
    return above.map((value) => ({ id, dimension, name: name + id, ...(value && { parent: value }) }));
  });
const accessOn = ({ id, parent }) =>
  weighted(
    [10, fc.constant(null)],
    [8, fc.record({ scope: fc.constant("specific"), values: fc.subarray(idsOn(id), { minLength: 1, maxLength: 2 }) })],
    [1, fc.constant({ scope: "all", values: [] })],
    [parent ? 8 : 0, fc.record({ scope: fc.constant("inherited"), values: fc.subarray(idsOn(id), { maxLength: 1 }) })],
  );

/** A random hierarchy with orphans, and people with direct grants, several groups, Admin rights or no login. */
const randomCompany = fc
  .record({
    values: fc.tuple(...DIMENSIONS.flatMap(valuesOf)),
    access: fc.tuple(...SLOTS.map(({ dimension }) => accessOn(dimension))),
    groups: fc.tuple(...PEOPLE.map(() => fc.subarray(GROUPS, { maxLength: 2 }))),
    switches: fc.record({
      inheritFrom: fc.constantFrom("holder", "person"),
      dimensionParent: fc.constantFrom("shown", "shown", "hidden"),
      cascade: fc.constantFrom("none", "none", "none", "values"),
    }),
  })
  .map(({ values, access, groups, switches }) => {
    const grants = access.flatMap((one, at) => (one ? { ...SLOTS[at], ...one } : []));
    const row = ({ kind, holder, dimension }) => ({ kind, holder, dimension: dimension.id });
    const numbered = (rows) => rows.map((each, at) => ({ id: at + 1, ...each }));
    const [admin, disabled, director, ...others] = PEOPLE;
    const members = PEOPLE.flatMap((user, at) => groups[at].map((group) => ({ user: user.id, group: group.id })));
    const data = {
      version: 1,
      users: [
        { id: 1, username: "root", type: "administrator" },
        { ...admin, type: "administrator" },
        { ...disabled, enabled: false },
        director,
        ...others,
      ],
      groups: [...GROUPS, BOARD],
      members: [...members, { user: director.id, group: BOARD.id }],
      dimensions: DIMENSIONS.map(({ size: _, ...dimension }) => dimension),
      values,
      mappings: numbered(grants.map((grant) => ({ ...row(grant), scope: grant.scope, edit: false }))),
      valueRows: numbered(grants.flatMap((grant) => grant.values.map((value) => ({ ...row(grant), value })))),
    };
    return { data, switches, grants, ordinary: others.map(({ id }) => id) };
  });

async function answerFor({ url, token }, user) {
  const headers = { Authorization: `Bearer ${token}`, Accept: "application/json" };
  const reply = await (await fetch(`${url}/api/user_dimension_value?user=${user}&all=Y`, { headers })).json();
  return reply.user_dimension_values.map((row) => Number(row.dimension_value));
}

/** The values that someone inherits while they see a single value of the parent dimension. */
function placedBy(user, seen, { data, grants }) {
  const isTheirs = ({ kind, holder }) =>
    kind === "user" ? holder === user : data.members.some((one) => one.user === user && one.group === holder);
  return DIMENSIONS.filter(({ parent }) => parent).flatMap(({ id, parent }) => {
    const own = grants.filter((grant) => grant.dimension.id === id && isTheirs(grant));
    const has = (wanted) => own.some(({ scope }) => scope === wanted);
    if (has("all") || !has("inherited") || idsOn(parent).filter((one) => seen.includes(one)).length !== 1) return [];
    const granted = own.flatMap(({ scope, values }) => (scope === "specific" ? values : []));
    return idsOn(id).filter((value) => seen.includes(value) && !granted.includes(value));
  });
}

/** No learned parent is wrong, whatever one answer would place is placed, and nobody is said to see what they do not. */
export async function checkLearning(runs) {
  let placed = 0;
  const check = (company) =>
    withPortal(company, {}, async (_, connection) => {
      const { data, switches, ordinary } = company;
      const snapshot = parseSnapshot("file", snapshotText(await takeSnapshot({ connection })));
      const { levels, groupsInherit, unexplained } = snapshot.hierarchy;
      const truth = new Map(data.values.map(({ id, parent }) => [id, parent ?? null]));
      for (const [dimension, { parent, parents, unsettled = [] }] of levels) {
        expect(parent).toBe(DIMENSIONS[dimension - 1].parent ?? null);
        for (const [value, above] of parents) expect([value, above]).toEqual([value, truth.get(value)]);
        for (const { values, candidates } of unsettled) {
          for (const value of values) expect(candidates).toContain(truth.get(value));
        }
      }
      if (switches.cascade !== "none") return;
      expect(unexplained.size).toBe(0);
      expect([null, switches.inheritFrom === "holder" ? "own" : "member"]).toContain(groupsInherit);

      const model = new WhoSeesWhat({ ...snapshot, answers: new Map() });
      for (const user of ordinary) {
        const seen = await answerFor(connection, user);
        for (const { id } of DIMENSIONS) {
          const [{ sure, possible }, actual] = [model.sees(user, id), model.index(id).setOf(seen)];
          expect([sure & ~actual, actual & ~possible]).toEqual([0n, 0n]);
        }
        for (const value of switches.dimensionParent === "shown" ? placedBy(user, seen, company) : []) {
          expect([value, levels.get(Math.floor(value / 100)).parents.get(value)]).toEqual([value, truth.get(value)]);
          placed++;
        }
      }
    });
  await fc.assert(fc.asyncProperty(randomCompany, check), RUNS(runs));
  expect(placed).toBeGreaterThan(0);
}
