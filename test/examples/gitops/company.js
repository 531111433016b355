import { expect } from "vitest";
import { openSandbox } from "../../support/portal.js";
import { importedRepository } from "./repository.js";
import { Records } from "./service.js";
import { openShell } from "./shell.js";

/** A sandbox, an access repository imported from it, and the service, if any, that runs its jobs. */
export async function openCompany(onService = () => ({})) {
  const portal = await openSandbox();
  const repository = await importedRepository(portal);
  const parts = { portal, repository, records: new Records(repository), shell: openShell() };
  return { ...parts, ...(await onService(parts)) };
}

/** A change that gives the Contractors one value of Cost Center. */
export function contractorsGet(value, more = "") {
  const grant = `{ groups: [Contractors], values: ["${value}"], ${more} }`;
  return { "access/extra.yaml": `version: 1\ndimensions:\n  - name: Cost Center\n    grants:\n      - ${grant}\n` };
}

export function contractorsSee(portal) {
  const seen = portal.sees("group", 64);
  const values = portal.snapshot().values.filter(({ id, dimension }) => dimension === 210 && seen.has(id));
  return values.map(({ name }) => name);
}

/** Gives the Contractors every Cost Center, behind the repository's back. */
export async function tamper(portal) {
  const reply = await fetch(`${portal.url}/api/group_dimension`, {
    method: "POST",
    headers: { authorization: `Bearer ${portal.token}`, "content-type": "application/json" },
    body: JSON.stringify({ group: 64, dimension: 210, scope_of_access: "All Dimension Values", edit_access: "N" }),
  });
  expect(reply.ok, await reply.text()).toBe(true);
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
