// Each case measures one piece of work and returns its rows of the table.
import { measure } from "./measure.js";
import { withPortal } from "./portal.js";
import * as subjects from "./subjects.js";

const [SMALL, LARGE, HUGE] = [10_000, 100_000, 1_000_000];
const sized = (rows) => `${rows.toLocaleString("en-US")} rows`;

/** The targets beside time: each holds wherever a row names it. */
const limitsAt = (rows) => (rows === LARGE ? { mostBytes: 500e6 } : {});

function unchanged(rows, { oneFile = false } = {}) {
  return (setup) =>
    withPortal(setup.scratch, rows, async (portal) => {
      const [result, baseline] = await measure(
        setup,
        subjects.planAndFloor(portal, await portal.manifests({ oneFile })),
      );
      const work = `\`plan\`, no changes, ${sized(rows)}${oneFile ? " in one file" : ""}`;
      return [{ work, result, against: "floor", baseline, mostRatio: 1.25, mostRequests: 12, ...limitsAt(rows) }];
    });
}

function narrowed(setup) {
  return withPortal(setup.scratch, LARGE, async (portal) => {
    const [result] = await measure(setup, [subjects.narrowedPlan(portal, await portal.manifests())]);
    return [{ work: `\`plan --dimension\`, 1 of 20, ${sized(LARGE)}`, result, mostRequests: 12, ...limitsAt(LARGE) }];
  });
}

function scaling(work, subjectFor) {
  return (setup) =>
    withPortal(setup.scratch, LARGE, (large) =>
      withPortal(setup.scratch, SMALL, async (small) => {
        const [result, baseline] = await measure(setup, [await subjectFor(large), await subjectFor(small)]);
        const row = { work: `${work}, ${sized(LARGE)}`, result, against: sized(SMALL), baseline };
        return [{ ...row, mostRatio: 11, ...limitsAt(LARGE) }];
      }),
    );
}

function manyWrites(work, change) {
  return (setup) =>
    withPortal(setup.scratch, SMALL, async (portal) => {
      const { apply, replay } = await subjects.writers(setup.scratch, portal, change, 4000);
      const [result, baseline] = await measure({ ...setup, warmUp: false }, [apply, replay]);
      return [{ work, result, against: "replay", baseline, mostRatio: 1.15 }];
    });
}

function fewWrites(setup) {
  return withPortal(setup.scratch, SMALL, async (portal) => {
    const { apply, replay, curl } = await subjects.writers(setup.scratch, portal, { users: 25 }, 200);
    const listed = await subjects.writers(setup.scratch, portal, { users: 25, manage: "listed" }, 200);
    const [applied, alone, replayed, baseline] = await measure(setup, [apply, listed.apply, replay, curl]);
    return [
      { work: "`apply`, 200 writes", result: applied, against: "curl", baseline, leastSpeedUp: 8 },
      { work: "The same, from manifests of those holders alone", result: alone, against: "curl", baseline },
      { work: "The replay of those 200, for scale", result: replayed, against: "curl", baseline },
    ];
  });
}

async function validate(setup) {
  const [result, baseline] = await measure(setup, [subjects.validate, subjects.emptyNode]);
  return [{ work: "`validate`, the example", result, against: "`node -e 0`", baseline, mostRatio: 3 }];
}

function million(setup) {
  return withPortal(setup.scratch, HUGE, async (portal) => {
    const [plan, floor] = subjects.planAndFloor(portal, await portal.manifests());
    const changing = [await subjects.changingPlan(portal), await subjects.changingPlan(portal, "json")];
    const [result, baseline, text, json] = await measure({ ...setup, warmUp: false }, [plan, floor, ...changing]);
    return [
      { work: `\`plan\`, no changes, ${sized(HUGE)}`, result, against: "floor", baseline },
      { work: `\`plan\`, everything changes, ${sized(HUGE)}`, result: text },
      { work: "The same with `--format json`", result: json },
    ];
  });
}

/** In the order of the table. An optional case runs only when it is named. */
export const CASES = {
  "plan-small": { runs: 11, run: unchanged(SMALL) },
  "plan-large": { runs: 7, run: unchanged(LARGE) },
  "plan-one-file": { runs: 7, run: unchanged(LARGE, { oneFile: true }) },
  "plan-dimension": { runs: 7, run: narrowed },
  "plan-changes": { runs: 5, run: scaling("`plan`, everything changes", subjects.changingPlan) },
  import: { runs: 5, run: scaling("`import`", subjects.importing) },
  drift: { runs: 5, run: scaling("`drift`, everything differs", subjects.drift) },
  report: { runs: 5, run: scaling("`report`", subjects.report) },
  apply: { runs: 3, run: manyWrites("`apply`, 4,000 writes", { users: 500 }) },
  "apply-one-group": { runs: 3, run: manyWrites("`apply`, 4,000 values to one group", { oneGroup: true }) },
  "apply-small": { runs: 5, run: fewWrites },
  validate: { runs: 21, run: validate },
  million: { runs: 1, run: million, optional: true },
};
