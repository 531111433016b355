// Each case measures one piece of work and returns its rows of the table.

import * as company from "./company.js";
import { log } from "./history.js";
import { LISTS, MEMBERS } from "./lists.js";
import { measure } from "./measure.js";
import { withPortal } from "./portal.js";
import { reviewSubjects } from "./review.js";
import * as subjects from "./subjects.js";

const MEMORY = { mostBytes: 500e6 };

/** A row for the large company, whose portal hides each value's parent, and one for each further scale. */
function onCompany(work, subjectsFor, { scales = [1, 10], mostRequests, ...terms }) {
  return async (setup) => {
    const rows = [];
    for (const scale of scales) {
      const measured = await withPortal(setup.scratch, { scale }, async (portal) =>
        measure(setup, await subjectsFor(portal, setup)),
      );
      const people = `${(scale * 3000).toLocaleString("en-US")} people`;
      const own =
        scale === 1
          ? { work: `${work}, ${people}`, mostRequests }
          : { work: `The same, ${people}`, tenth: rows[0].result };
      rows.push({ ...measured, ...MEMORY, ...terms, ...own });
    }
    return rows;
  };
}

/** The subject comes first, because it may change the portal that the plan must match. */
function besidePlan(work, subjectFor, terms) {
  const subjectsFor = async (portal) => ({ result: await subjectFor(portal), baseline: await company.plan(portal) });
  return onCompany(work, subjectsFor, { against: "plan", ...terms });
}

const planSubjects = async (portal, { against }) => ({
  result: await company.plan(portal),
  baseline: against && (await company.plan(portal, against)),
  lists: subjects.listsAlone(portal),
});

async function validate(setup) {
  const measured = await measure(setup, { result: subjects.validate, baseline: subjects.emptyNode });
  return [{ work: "`validate`, the example", ...measured, against: "`node -e 0`", mostRatio: 3 }];
}

function manyRows(rows) {
  return (setup) =>
    withPortal(setup.scratch, { rows }, async (portal) => {
      const { changing, withMembers, ...unchanged } = await measure(setup, {
        result: subjects.unchangedPlan(portal, await portal.manifests()),
        lists: subjects.listsAlone(portal),
        changing: await subjects.changingPlan(portal),
        withMembers: subjects.listsAlone(portal, [...LISTS, MEMBERS]),
      });
      return [
        { work: `\`plan\`, no changes, ${rows.toLocaleString("en-US")} rows`, ...unchanged },
        { work: "The same, where every row changes", result: changing, lists: withMembers },
      ];
    });
}

function manyWrites(setup) {
  return withPortal(setup.scratch, { rows: 10_000 }, async (portal) => {
    const { apply, replay } = await subjects.writers(portal, { users: 500 }, 4000);
    return [
      {
        work: "`apply`, 4,000 writes",
        ...(await measure(setup, { result: apply, baseline: replay })),
        against: "replay",
      },
    ];
  });
}

/** In the order of the table. An optional case runs only when it is named. */
export const CASES = {
  validate: { runs: 21, run: validate },
  plan: {
    runs: 7,
    run: onCompany("`plan`, no changes", planSubjects, { against: "other build", mostRatio: 1, mostRequests: 8 }),
  },
  rules: { runs: 3, run: besidePlan("`plan`, a region moves, ten rules", company.regionMove, { mostRequests: 60 }) },
  grant: { runs: 3, run: besidePlan("`grant`", company.grant, { mostRatio: 1.5 }) },
  revoke: { runs: 3, run: besidePlan("`revoke`", company.revoke, { mostRatio: 1.5 }) },
  tidy: { runs: 3, run: besidePlan("`tidy`", company.tidy, {}) },
  report: { runs: 3, run: besidePlan("`report`", company.review, { mostRequests: 60 }) },
  review: { runs: 3, run: onCompany("`review start`", reviewSubjects, { against: "report", mostRatio: 3 }) },
  log: { runs: 3, run: besidePlan("`log` for one person, a year of nights", log, { scales: [1], mostRatio: 3 }) },
  rows: { runs: 3, run: manyRows(100_000) },
  apply: { runs: 3, run: manyWrites },
  million: { runs: 1, run: manyRows(1_000_000), optional: true },
};
