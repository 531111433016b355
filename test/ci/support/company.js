import { expect, vi } from "vitest";
import { ciApply } from "../../../src/workflows/ci/apply.js";
import { ciNightly } from "../../../src/workflows/ci/nightly.js";
import { ciPlan } from "../../../src/workflows/ci/plan.js";
import { ciRequest } from "../../../src/workflows/ci/request.js";
import { connectionTo, openSandbox } from "../../support/portal.js";
import { onGithub } from "./github.js";
import { onGitlab } from "./gitlab.js";
import { Records } from "./records.js";
import { EXAMPLE, GIT_ENV, importedRepository } from "./repository.js";
import { filesIn, openShell } from "./shell.js";

export const HOSTS = [
  ["GitHub", onGithub],
  ["GitLab", onGitlab],
];

export const LABEL = "allow-mass-revocation";

/** A sandbox, an access repository imported from it, its host, and the jobs as calls in this process. */
export async function openCompany(onHost = onGithub, template = EXAMPLE, switches = {}) {
  const portal = await openSandbox({ switches });
  const repository = await importedRepository(portal, template);
  const records = new Records(repository);
  const host = await onHost({ portal, repository, records, shell: openShell });
  for (const [name, value] of Object.entries(GIT_ENV)) vi.stubEnv(name, value);

  const run = async (job, { request, form, token, prepare, settings, ...more } = {}) => {
    const [before, folder] = [process.cwd(), repository.checkOut("main", { shallow: true })];
    const lines = [];
    const problems = ({ diagnostics }) => lines.push(...diagnostics.map(lineOf));
    const plan = ({ refusals }) => problems({ diagnostics: refusals });
    const log = { say: (text) => lines.push(text), problems, plan, applied() {}, drift() {} };
    prepare?.(folder);
    const options = {
      env: host.variables(request, token, form),
      connection: async () => connectionTo(portal, settings),
      log,
      ...more,
    };
    process.chdir(folder);
    const outcome = await job(options).finally(() => process.chdir(before));
    return { ok: outcome === "done", outcome, log: lines.join("\n"), folder, artifacts: filesIn(folder, ["journal"]) };
  };
  return {
    ...host,
    portal,
    repository,
    records,
    plan: (request, more) => run(ciPlan, { request, ...more }),
    apply: (more) => run(ciApply, more),
    nightly: (more) => run(ciNightly, more),
    request: (form, more) => run(ciRequest, { form, ...more }),
    /** A form that asks for one value of Cost Center, unless `answers` says otherwise. */
    fillIn(author, answers = {}) {
      const id = 100 + records.formAuthors.size;
      records.formAuthors.set(id, author);
      const usual = {
        who: "group: Contractors",
        dimension: "Cost Center",
        values: "100",
        why: "Audit",
        duration: "2 weeks",
      };
      return { id, author, answers: { ...usual, ...answers } };
    },
  };
}

function lineOf({ severity, code, message, hint }) {
  return `${severity} ${code}: ${message}. ${hint}`;
}

/** A change that gives the Contractors one value of Cost Center. */
export function contractorsGet(value, more = "") {
  const grant = `{ groups: [Contractors], values: ["${value}"], ${more} }`;
  return { "access/extra.yaml": `version: 1\ndimensions:\n  - name: Cost Center\n    grants:\n      - ${grant}\n` };
}

/** A change that trips the revocation guard. */
export const EMPTY_REGION = { "access/region.yaml": "version: 1\ndimensions: [{ name: Region, grants: [] }]\n" };

/** A rule that `contractorsGet` breaks. */
export const NO_BUDGETS = {
  "access/rules.yaml": `version: 1
rules:
  - name: No budgets for contractors
    people: { groups: [Contractors] }
    never: { dimension: Cost Center }
`,
};

export function holdersOfRegion(portal) {
  return portal.snapshot().mappings.filter(({ dimension }) => dimension === 53).length;
}

export function contractorsSee(portal) {
  const seen = portal.sees("group", 64);
  const values = portal.snapshot().values.filter(({ id, dimension }) => dimension === 210 && seen.has(id));
  return values.map(({ name }) => name);
}

/** Gives the Contractors every Cost Center, behind the repository's back. */
export function tamper(portal) {
  portal.change(({ mappings }) => {
    mappings.push({ kind: "group", holder: 64, dimension: 210, scope: "all", edit: false });
  });
}

/** Takes every Cost Center from the Contractors, behind the repository's back. */
export function removeContractors(portal) {
  portal.change((data) => {
    const isTheirs = ({ kind, holder, dimension }) => kind === "group" && holder === 64 && dimension === 210;
    data.mappings = data.mappings.filter((one) => !isTheirs(one));
    data.valueRows = data.valueRows.filter((one) => !isTheirs(one));
  });
}

export async function passes(running) {
  const run = await running;
  expect(run.ok, run.log).toBe(true);
  return run;
}

export async function fails(running, cause) {
  const run = await running;
  expect(run.ok, run.log).toBe(false);
  expect(run.log).toContain(cause);
  return run;
}
