// Seeded property tests with renames, deletions and re-creations between the steps.
import fc from "fast-check";
import { expect, test } from "vitest";
import { manifestOf } from "../support/folder.js";
import { connectionTo, writesTo } from "../support/portal.js";
import { giveAway, remove, rename } from "../support/portal-events.js";
import { shuffleCalls, watchPromises } from "../support/promises.js";
import { randomWorlds } from "../support/random-world.js";
import { scene } from "../support/scene.js";
import { DIMENSIONS, GROUPS, grantsOn, USERS, VALUES } from "../support/world.js";

const runs = (numRuns) => ({
  endOnFailure: true,
  seed: Number(process.env.SEED ?? 1),
  numRuns: numRuns * Number(process.env.TIMES ?? 1),
});

const VALUE_NAMES = Object.values(VALUES).flatMap(Object.keys);
const EVENTS = {
  renamed: (name) => rename(name, `${name} 2`),
  replaced: (name) => giveAway(name, rename(name, `${name} 2`)),
  deleted: (name) => remove(name),
  deletedWithRows: (name) => remove(name, { rows: "go" }),
  recreated: (name) => giveAway(name, remove(name, { rows: "go" })),
};

function eventsOn(names, kinds = Object.keys(EVENTS)) {
  const event = fc.record({ name: fc.constantFrom(...names), kind: fc.constantFrom(...kinds) });
  return fc.uniqueArray(event, { minLength: 1, maxLength: 2, selector: ({ name }) => name });
}

const anyEvents = eventsOn(["managers", "sales", "ann", "bob", ...VALUE_NAMES]);

function happen(portal, events) {
  for (const { name, kind } of events) portal.change(EVENTS[kind](name));
}

async function inWorld({ live, desired, parents, members, switches }, check) {
  const stage = await scene(live, desired, { parents, members, switches });
  await check(stage).finally(() => stage.portal.close());
}

/** What everyone sees, as "user 21 sees 101". */
function sight(portal) {
  const holders = [
    ...Object.values(GROUPS).map((id) => ["group", id]),
    ...Object.values(USERS).map((id) => ["user", id]),
  ];
  const { users, groups, values } = portal.snapshot();
  const exists = new Set([...users, ...groups, ...values].map(({ id }) => id));
  return holders
    .filter(([, id]) => exists.has(id))
    .flatMap(([kind, id]) =>
      [...portal.sees(kind, id)].map((value) => ({ fact: `${kind} ${id} sees ${value}`, value })),
    )
    .filter(({ value }) => exists.has(value) && value < 1000)
    .map(({ fact }) => fact)
    .sort();
}

test("a saved plan is stale if it names what has moved, and else is refused or sent whole", async () => {
  const property = fc.asyncProperty(randomWorlds, anyEvents, (world, events) =>
    inWorld(world, async ({ portal, plan, applySaved }) => {
      const saved = await plan();
      happen(portal, events);
      const named = saved.changes.flatMap(({ holder, before, after, dormant }) =>
        [holder, before?.values ?? [], after?.values ?? [], dormant].flat().map(({ name }) => name),
      );
      const result = await applySaved(saved).catch((error) => error);
      if (events.some(({ name }) => named.includes(name))) expect(result.code).toBe("stale-plan");
      else if (events.every(({ kind }) => kind === "renamed")) expect(result.ok).toBe(true);
      expect(writesTo(portal)).toHaveLength(result.code === "stale-plan" ? 0 : saved.calls.length);
    }),
  );
  await fc.assert(property, runs(20));
});

test("with --skip-missing, a renamed user or value changes nobody's access, and a deleted one nobody else's", async () => {
  const events = eventsOn(["ann", "bob", ...VALUE_NAMES], ["renamed", "renamed", "deleted", "deletedWithRows"]);
  const property = fc.asyncProperty(randomWorlds, events, (world, chosen) =>
    inWorld({ ...world, live: world.desired }, async ({ portal, apply }) => {
      happen(portal, chosen);
      const before = sight(portal);
      expect([(await apply({ skipMissing: true })).ok, sight(portal)]).toEqual([true, before]);
    }),
  );
  await fc.assert(property, runs(20));
});

test("a rollback is not stopped by them, and restores all that still exists", async () => {
  const property = fc.asyncProperty(randomWorlds, anyEvents, (world, events) =>
    inWorld(world, async ({ portal, apply, rollback }) => {
      const { journal } = await apply();
      happen(portal, events);
      if (journal) expect((await rollback()).ok).toBe(true);
      await inWorld(world, async (untouched) => {
        happen(untouched.portal, events);
        expect(sight(portal)).toEqual(sight(untouched.portal));
      });
    }),
  );
  await fc.assert(property, runs(15));
});

test("after a later run, a rollback gives nobody what they had neither before nor have now", async () => {
  const outcomes = new Set();
  const property = fc.asyncProperty(randomWorlds, (world) => {
    // The first run makes half of the changes, and the later one the rest.
    const isFirst = (key) => world.dice[(key.length + key.charCodeAt(key.indexOf("/") + 2)) % 16] % 2 === 0;
    const pick = (state, first) => Object.entries(state).filter(([key]) => isFirst(key) === first);
    const half = Object.fromEntries([...pick(world.desired, true), ...pick(world.live, false)]);
    return inWorld({ ...world, desired: half }, async ({ portal, apply, tamper, rollback }) => {
      const before = sight(portal);
      if (!(await apply()).journal) return;
      await tamper(world.desired);
      const allowed = new Set([...before, ...sight(portal)]);
      const result = await rollback().catch((error) => error);
      outcomes.add(result.code ?? result.ok);
      expect(sight(portal).filter((fact) => !allowed.has(fact))).toEqual([]);
    });
  });
  await fc.assert(property, runs(25));
  expect(outcomes).toEqual(new Set([true, "rollback-widens"]));
});

test("both promises hold while the calls that take edit access wait", async () => {
  // The run signs in as dee, whom dimsync cannot tell from those who lose their edit access.
  const own = Object.fromEntries(Object.keys(DIMENSIONS).map((name) => [`dee/${name}`, "all edit"]));
  const property = fc.asyncProperty(randomWorlds, (random) => {
    const editing = Object.entries(random.live).map(([key, text]) => [
      key,
      /edit|none/.test(text) ? text : `${text} edit`,
    ]);
    const world = {
      ...random,
      live: { ...Object.fromEntries(editing), ...own },
      desired: { ...random.desired, ...own },
    };
    const byId = (grant) => (grant.users ? { ...grant, users: [{ id: USERS[grant.users[0]] }] } : grant);
    const dimensions = Object.keys(DIMENSIONS).map((name) => ({
      name,
      grants: grantsOn(name, world.desired).map(byId),
    }));
    return inWorld({ ...world, desired: manifestOf(...dimensions) }, async ({ portal, plan, apply, state }) => {
      const connection = connectionTo(portal, { token: portal.tokenFor("dee") });
      const planned = await plan({ connection });
      const breaches = watchPromises(portal, world, planned);
      const shuffling = shuffleCalls(world.dice);
      const result = await apply({ connection }).finally(() => shuffling.mockRestore());
      expect([breaches, result.ok, state()]).toEqual([[], true, world.desired]);
    });
  });
  await fc.assert(property, runs(15));
});
