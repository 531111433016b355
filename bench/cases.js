// Each case measures one piece of work and returns its rows of the table.
import * as company from "./company.js";
import { LISTS, MEMBERS } from "./lists.js";
import { measure } from "./measure.js";
import { withPortal } from "./portal.js";
import * as subjects from "./subjects.js";

const [SMALL, LARGE, HUGE] = [10_000, 100_000, 1_000_000];
const sized = (rows) => `${rows.toLocaleString("en-US")} rows`;
const KNOWN_HIERARCHY = { valueParent: "shown" };
const FOR_CHANGES = { lists: [...LISTS, MEMBERS] };

/** What `undici` takes to load from its own package, over a bundled copy. Only a short run notices. */
const UNDICI_MS = 65;
const MEMORY = { mostBytes: 500e6 };
const UNCHANGED = { mostRequests: 12, ...MEMORY };
const WITH_PEOPLE = { mostRequests: 50, ...MEMORY };

function unchanged(rows, { oneFile = false, allowedMs } = {}) {
  return (setup) =>
    withPortal(setup.scratch, { rows }, async (portal) => {
      const folder = await portal.manifests({ oneFile });
      const measured = await measure(setup, {
        result: subjects.unchangedPlan(portal, folder),
        baseline: subjects.floor(portal, folder),
        lists: subjects.listsAlone(portal),
      });
      const work = `\`plan\`, no changes, ${sized(rows)}${oneFile ? " in one file" : ""}`;
      return [{ work, ...measured, against: "floor", mostRatio: 1.25, allowedMs, ...UNCHANGED }];
    });
}

function narrowed(setup) {
  return withPortal(setup.scratch, { rows: LARGE }, async (portal) => {
    const measured = await measure(setup, subjects.narrowedPlan(portal, await portal.manifests()));
    return [{ work: `\`plan --dimension\`, 1 of 20, ${sized(LARGE)}`, ...measured, ...UNCHANGED }];
  });
}

function fromTables(setup) {
  return withPortal(setup.scratch, { rows: LARGE }, async (portal) => {
    const measured = await measure(setup, {
      result: subjects.unchangedPlan(portal, await portal.manifests({ tables: true })),
      baseline: subjects.unchangedPlan(portal, await portal.manifests()),
      lists: subjects.listsAlone(portal),
    });
    const work = `\`plan\`, no changes, ${sized(LARGE)} of CSV`;
    return [{ work, ...measured, against: "YAML", mostRatio: 1, ...UNCHANGED }];
  });
}

function scaling(work, subjectFor, { lists } = {}) {
  return (setup) =>
    withPortal(setup.scratch, { rows: LARGE }, (large) =>
      withPortal(setup.scratch, { rows: SMALL }, async (small) => {
        const measured = await measure(setup, {
          result: await subjectFor(large),
          tenth: await subjectFor(small),
          lists: lists && subjects.listsAlone(large, lists),
        });
        return [{ work: `${work}, ${sized(LARGE)}`, ...measured, ...MEMORY }];
      }),
    );
}

function knownReport(setup) {
  return withPortal(setup.scratch, { rows: LARGE, switches: KNOWN_HIERARCHY }, async (portal) => {
    const folder = await portal.manifests();
    const measured = await measure(setup, {
      result: subjects.report(portal, folder),
      baseline: subjects.unchangedPlan(portal, folder),
    });
    const work = `\`report\`, hierarchy known, ${sized(LARGE)}`;
    return [{ work, ...measured, against: "plan", mostRatio: 2, ...WITH_PEOPLE }];
  });
}

/** Two rows: the large company, and one of ten times its size. */
async function atBothSizes(setup, work, subjectsFor, terms) {
  const at = (scale) =>
    withPortal(setup.scratch, { scale, switches: KNOWN_HIERARCHY }, async (portal) =>
      measure(setup, await subjectsFor(portal)),
    );
  const [one, ten] = [await at(1), await at(10)];
  return [
    { work: `${work}, 3,000 people`, ...one, ...terms },
    { work: "The same, 30,000 people", ...ten, tenth: one.result, ...terms },
  ];
}

function companyPlan(setup) {
  const subjectsFor = async (portal) => ({
    result: await company.plan(portal),
    baseline: setup.against && (await company.plan(portal, setup.against)),
    lists: subjects.listsAlone(portal),
  });
  const compared = setup.against && { against: "other build", mostRatio: 1.1, allowedMs: UNDICI_MS };
  return atBothSizes(setup, "`plan`, no changes", subjectsFor, { ...compared, ...UNCHANGED });
}

/** The subject comes first, because it may change the portal that the plan must match. */
function besidePlan(work, subjectFor, mostRatio, { lists } = {}) {
  const subjectsFor = async (portal) => ({
    result: await subjectFor(portal),
    baseline: await company.plan(portal),
    lists: lists && subjects.listsAlone(portal, lists),
  });
  return (setup) => atBothSizes(setup, work, subjectsFor, { against: "plan", mostRatio, ...WITH_PEOPLE });
}

function manyWrites(work, change) {
  return (setup) =>
    withPortal(setup.scratch, { rows: SMALL }, async (portal) => {
      const { apply, replay } = await subjects.writers(portal, change, 4000);
      const measured = await measure(setup, { result: apply, baseline: replay });
      return [{ work, ...measured, against: "replay", mostRatio: 1.15 }];
    });
}

function fewWrites(setup) {
  return withPortal(setup.scratch, { rows: SMALL }, async (portal) => {
    const whole = await subjects.writers(portal, { users: 25 }, 200);
    const listed = await subjects.writers(portal, { users: 25, manage: "listed" }, 200);
    const { apply, alone, replay, curl } = await measure(setup, { ...whole, alone: listed.apply });
    return [
      { work: "`apply`, 200 writes", result: apply, leastSpeedUp: 8, allowedMs: UNDICI_MS },
      { work: "The same, from manifests of those holders alone", result: alone },
      { work: "The replay of those 200, for scale", result: replay },
    ].map((row) => ({ ...row, against: "curl", baseline: curl }));
  });
}

async function validate(setup) {
  const measured = await measure(setup, { result: subjects.validate, baseline: subjects.emptyNode });
  return [{ work: "`validate`, the example", ...measured, against: "`node -e 0`", mostRatio: 3 }];
}

function million(setup) {
  return withPortal(setup.scratch, { rows: HUGE }, async (portal) => {
    const folder = await portal.manifests();
    const { text, json, withMembers, ...measured } = await measure(setup, {
      result: subjects.unchangedPlan(portal, folder),
      baseline: subjects.floor(portal, folder),
      lists: subjects.listsAlone(portal),
      text: await subjects.changingPlan(portal),
      json: await subjects.changingPlan(portal, "json"),
      withMembers: subjects.listsAlone(portal, FOR_CHANGES.lists),
    });
    return [
      { work: `\`plan\`, no changes, ${sized(HUGE)}`, ...measured, against: "floor" },
      { work: `\`plan\`, everything changes, ${sized(HUGE)}`, result: text, lists: withMembers },
      { work: "The same with `--format json`", result: json, lists: withMembers },
    ];
  });
}

/** In the order of the table. An optional case runs only when it is named. */
export const CASES = {
  "company-plan": { runs: 7, run: companyPlan },
  "company-rules": {
    runs: 3,
    run: besidePlan("`plan`, a region moves, ten rules", company.regionMove, 2, FOR_CHANGES),
  },
  "company-report": { runs: 3, run: besidePlan("`report`", company.review, 2) },
  "company-snapshot": { runs: 3, run: besidePlan("`snapshot`", company.snapshot, 1) },
  "company-diff": { runs: 3, run: besidePlan("`diff`, 1,000 changes", company.diff, 1) },
  "company-tidy": { runs: 3, run: besidePlan("`tidy`", company.tidy, 3) },
  "company-adopt": { runs: 3, run: besidePlan("`adopt`, 1,000 changes", company.adopt, 3) },
  "plan-small": { runs: 9, run: unchanged(SMALL, { allowedMs: UNDICI_MS }) },
  "plan-large": { runs: 5, run: unchanged(LARGE) },
  "plan-one-file": { runs: 3, run: unchanged(LARGE, { oneFile: true }) },
  "plan-csv": { runs: 3, run: fromTables },
  "plan-dimension": { runs: 3, run: narrowed },
  "plan-changes": { runs: 3, run: scaling("`plan`, everything changes", subjects.changingPlan, FOR_CHANGES) },
  import: { runs: 3, run: scaling("`import`", subjects.importing) },
  drift: { runs: 3, run: scaling("`drift`, everything differs", subjects.drift) },
  "report-known": { runs: 3, run: knownReport },
  report: { runs: 1, run: scaling("`report`, hierarchy unknown", subjects.askingReport) },
  apply: { runs: 3, run: manyWrites("`apply`, 4,000 writes", { users: 500 }) },
  "apply-one-group": { runs: 1, run: manyWrites("`apply`, 4,000 values to one group", { oneGroup: true }) },
  "apply-small": { runs: 3, run: fewWrites },
  validate: { runs: 21, run: validate },
  million: { runs: 1, run: million, optional: true },
};
