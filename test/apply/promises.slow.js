import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { Execution } from "../../src/apply/execute.js";
import { rollback } from "../../src/workflows/apply/rollback.js";
import { takeSnapshot } from "../../src/workflows/load/take-snapshot.js";
import { folderWith, manifestOf } from "../support/folder.js";
import { writesTo } from "../support/portal.js";
import { shuffleCalls, watchPromises } from "../support/promises.js";
import { randomWorlds } from "../support/random-world.js";
import { scene } from "../support/scene.js";
import { DIMENSIONS, GROUPS, grantsOn, notation, parsed, USERS, VALUES } from "../support/world.js";

const runs = (numRuns) => ({ seed: Number(process.env.SEED ?? 1), numRuns: numRuns * Number(process.env.TIMES ?? 1) });

/** Runs one case with its calls shuffled and both promises watched. */
async function inWorld(world, check) {
  const { live, desired, parents, members, switches, dice } = world;
  const stage = await scene(live, desired, { parents, members, switches });
  const shuffling = shuffleCalls(dice);
  try {
    const plan = await stage.plan();
    await check(stage, watchPromises(stage.portal, world, plan), plan);
  } finally {
    shuffling.mockRestore();
    await stage.portal.close();
  }
}

const goodDay = fc.asyncProperty(randomWorlds, (world) =>
  inWorld(world, async ({ portal, apply, plan, state }, breaches, first) => {
    const result = await apply();
    expect(breaches).toEqual([]);
    expect(result.ok).toBe(true);
    expect(state()).toEqual(world.desired);
    expect(writesTo(portal)).toHaveLength(first.calls.length);
    // Where a change of scope takes its rows along, their DELETEs find nothing.
    const mayBeGone = ({ method }) => method === "DELETE" && world.switches.dormantRows === "delete";
    expect(writesTo(portal).filter((write) => write.status > 201 && !mayBeGone(write))).toEqual([]);
    expect((await plan()).calls).toEqual([]);
  }),
);

test("both promises hold after every call, no call is refused, and a second plan is empty", async () => {
  await fc.assert(goodDay, runs(80));
});

test("that test finds excess once the waves are merged into one", async () => {
  const run = Execution.prototype.run;
  const merging = vi.spyOn(Execution.prototype, "run").mockImplementation(function (stages) {
    return run.call(
      this,
      stages.map((stage) => ({ ...stage, wave: 2 })),
    );
  });
  const excess = fc.asyncProperty(randomWorlds, (world) =>
    inWorld(world, async ({ apply }, breaches) => {
      await apply();
      expect(breaches.filter((breach) => breach.startsWith("excess"))).toEqual([]);
    }),
  );
  const { failed, errorInstance } = await fc.check(excess, { ...runs(150), endOnFailure: true });
  merging.mockRestore();
  expect(failed).toBe(true);
  expect(errorInstance.actual[0]).toMatch(/^excess: /);
});

const faults = fc.array(
  fc.record({
    fault: fc.constantFrom(
      { kind: "drop" },
      { kind: "cut-body" },
      { kind: "deadlock" },
      { kind: "html" },
      { kind: "result-code" },
      { kind: "wrong-shape" },
      { kind: "rate-limit", retryAfter: "0" },
      { kind: "status", status: 504 },
      { kind: "status", status: 403 },
      { kind: "status", status: 403 },
      { kind: "status", status: 400 },
    ),
    method: fc.constantFrom("WRITE", "WRITE", "POST", "PUT", "DELETE", undefined),
    skip: fc.nat(14),
    times: fc.constantFrom(1, 1, 2, 6, 0),
    landed: fc.boolean(),
  }),
  { minLength: 1, maxLength: 4 },
);

/** Applies under faults, and stops at the given write. */
async function badRun({ portal, apply }, chosen, stopAt) {
  const stop = new AbortController();
  let writes = 0;
  portal.onWrite(() => ++writes === stopAt && stop.abort());
  const onProgress = ({ phase }) => {
    if (phase === "planned") for (const { fault, ...when } of chosen) portal.inject({ ...fault, ...when });
  };
  const result = await apply({ signal: stop.signal, onProgress });
  portal.clearFaults();
  return result;
}

test("under faults and a stop at any call both promises hold, and a rerun converges", async () => {
  const badDay = fc.asyncProperty(randomWorlds, faults, fc.nat(40), (world, chosen, stopAt) =>
    inWorld(world, async (stage, breaches) => {
      const result = await badRun(stage, chosen, stopAt);
      expect(breaches).toEqual([]);
      if (result.ok) expect(stage.state()).toEqual(world.desired);

      expect((await stage.apply()).ok).toBe(true);
      expect(breaches.filter((breach) => breach.startsWith("excess"))).toEqual([]);
      expect(stage.state()).toEqual(world.desired);
    }),
  );
  await fc.assert(badDay, runs(80));
});

test("a saved plan resumes from wherever a bad run left it", async () => {
  const resuming = fc.asyncProperty(randomWorlds, faults, fc.nat(20), (world, chosen, stopAt) =>
    inWorld(world, async (stage, breaches, saved) => {
      await badRun(stage, chosen, stopAt);
      expect((await stage.applySaved(saved)).ok).toBe(true);
      expect(breaches).toEqual([]);
      expect(stage.state()).toEqual(world.desired);
      expect((await stage.applySaved(saved)).calls).toEqual([]);
    }),
  );
  await fc.assert(resuming, runs(25));
});

function withoutDormant(state) {
  return Object.fromEntries(
    Object.entries(state).flatMap(([key, text]) => {
      const { scope, values, edit } = parsed(key, text);
      return scope === "none" ? [] : [[key, notation(scope, scope === "specific" ? values : [], edit)]];
    }),
  );
}

test("a rollback restores the access from before any run, however it ended, also at the second go", async () => {
  const undoing = fc.asyncProperty(randomWorlds, faults, fc.nat(30), (world, chosen, stopAt) =>
    inWorld(world, async (stage) => {
      const { journal } = await badRun(stage, chosen, stopAt);
      const undo = (signal) => rollback({ ...stage.options, from: journal, signal });
      const stop = new AbortController();
      let writes = 0;
      stage.portal.onWrite(() => ++writes === world.dice[0] % 10 && stop.abort());
      if (journal && !(await undo(stop.signal)).ok) expect((await undo()).ok).toBe(true);
      expect(withoutDormant(stage.state())).toEqual(withoutDormant(world.live));
    }),
  );
  await fc.assert(undoing, runs(25));
});

test("rows that no manifest manages are untouched", async () => {
  const leaving = fc.asyncProperty(randomWorlds, (world) =>
    inWorld(world, async ({ portal, folder, apply, state }) => {
      const wanted = Object.fromEntries(Object.entries(world.desired).filter(([key]) => key !== "ann/City"));
      const manifest = manifestOf(
        { name: "Region", grants: grantsOn("Region", wanted) },
        { name: "Country", manage: "listed", grants: grantsOn("Country", wanted) },
        { name: "City", ignore: { users: ["a*"] }, grants: grantsOn("City", wanted) },
      );
      writeFileSync(join(folder, "access/all.yaml"), manifest);
      const isOurs = (key) =>
        key.endsWith("/Country") ? key in wanted : key !== "ann/City" && !key.endsWith("/Product");
      const pick = (from, ours) => Object.entries(from).filter(([key]) => isOurs(key) === ours);
      const onProduct = () =>
        Object.values(portal.snapshot())
          .flat()
          .filter((row) => row.dimension === 4);
      const rows = onProduct();

      expect((await apply()).ok).toBe(true);
      expect(state()).toEqual(Object.fromEntries([...pick(world.live, false), ...pick(wanted, true)]));
      expect(onProduct()).toEqual(rows);
    }),
  );
  await fc.assert(leaving, runs(15));
});

test("the order of files and grants does not change the plan", async () => {
  const ordering = fc.asyncProperty(randomWorlds, (world) =>
    inWorld(world, async ({ plan }, _, first) => {
      const pieces = Object.keys(DIMENSIONS).flatMap((name) => {
        const split = grantsOn(name, world.desired).flatMap((grant) =>
          grant.values?.length > 1 ? grant.values.map((value) => ({ ...grant, values: [value] })) : grant,
        );
        return [{ name, grants: [] }, ...split.map((grant) => ({ name, grants: [grant] }))];
      });
      const rank = (index) => world.dice[index % world.dice.length];
      const files = pieces.map((piece, index) => [`${rank(index)}-${index}.yaml`, manifestOf(piece)]);
      const second = await plan({ paths: [folderWith(Object.fromEntries(files))] });
      const placeless = ({ changes, ...rest }) => ({
        ...rest,
        changes: changes.map(({ origins, ...change }) => change),
      });
      expect(placeless(second)).toEqual(placeless(first));
    }),
  );
  await fc.assert(ordering, runs(15));
});

const randomRules = fc.array(
  fc
    .tuple(
      fc.constantFrom("never", "never", "always"),
      fc.constantFrom(...Object.keys(GROUPS)),
      fc.constantFrom(...Object.keys(DIMENSIONS)),
      fc.nat(2),
    )
    .map(([kind, group, dimension, at]) => ({
      people: { groups: [group] },
      [kind]: { dimension, values: [Object.keys(VALUES[dimension])[at]] },
    })),
  { minLength: 1, maxLength: 3 },
);

test("a run that keeps going keeps both promises, breaks no rule, and leaves nothing for a second run", async () => {
  let withholding = 0;
  const keeping = fc.asyncProperty(
    randomWorlds,
    randomRules,
    fc.constantFrom("100%", "1"),
    async (world, rules, maxRevoke) => {
      const { live, desired, parents, members, switches, dice } = world;
      const stage = await scene(live, desired, { parents, members, switches });
      const named = rules.map((rule, at) => ({ name: `Rule ${at}`, ...rule }));
      writeFileSync(join(stage.folder, "access/rules.yaml"), JSON.stringify({ version: 1, rules: named }));
      const options = { keepGoing: true, maxRevoke };
      const known = async () => {
        const { levels } = (await takeSnapshot({ connection: stage.options.connection })).hierarchy;
        return new Map(Array.from(levels, ([id, { parent, parents: above }]) => [id, [parent, above]]));
      };
      const [plan, knownBefore] = [await stage.plan(options), await known()];
      const planned = { ...live };
      for (const { holder, dimension, after } of plan.changes) {
        const values = after?.values.map(({ name }) => name);
        planned[`${holder.name}/${dimension.name}`] = after ? notation(after.scope, values, after.edit) : "none";
      }
      const breaches = watchPromises(stage.portal, { ...world, desired: planned }, plan);
      const before = brokenRules(stage.portal, world, rules);
      const shuffling = shuffleCalls(dice);
      try {
        expect((await stage.apply(options)).ok).toBe(true);
        expect(breaches).toEqual([]);
        expect(before).toEqual(expect.arrayContaining(brokenRules(stage.portal, world, rules)));
        // Where anyone may be in any group, a revocation can wait one run longer than it had to.
        // So can one that the guard counted because the plan could not tell in full who keeps what.
        const guessed = plan.people.missing !== null && plan.withheld.some(({ cause }) => cause === "guard");
        // What a rule withheld is judged anew if the run's changes alter what the portal shows of the hierarchy.
        const learned = plan.withheld.length > 0 && !isDeepStrictEqual(knownBefore, await known());
        if (switches.membership !== "refused" && !guessed && !learned)
          expect((await stage.plan(options)).calls).toEqual([]);
        if (plan.withheld.length > 0) withholding++;
      } finally {
        shuffling.mockRestore();
        await stage.portal.close();
      }
    },
  );
  await fc.assert(keeping, runs(60));
  expect(withholding).toBeGreaterThan(10);
});

/** By the sandbox's own idea of who sees what. A rule on a value also forbids what lies under it, in the dimensions that the portal says are below. */
function brokenRules(portal, { members, parents }, rules) {
  const below = (name) => [
    name,
    ...Object.keys(parents).flatMap((child) => (parents[child] === name ? below(child) : [])),
  ];
  return rules.flatMap(({ people, never, always }, at) => {
    const { dimension, values } = never ?? always;
    const nth = Object.keys(VALUES[dimension]).indexOf(values[0]);
    const ids = (never && portal.switches.dimensionParent === "shown" ? below(dimension) : [dimension]).map(
      (name) => Object.values(VALUES[name])[nth],
    );
    return members[people.groups[0]].flatMap((user) =>
      ids
        .filter((id) => portal.sees("user", USERS[user]).has(id) === Boolean(never))
        .map((id) => `${at} ${user} ${id}`),
    );
  });
}
