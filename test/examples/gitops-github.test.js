import { describe, expect, test } from "vitest";
import { contractorsGet, fails, openCompany, passes } from "./gitops/company.js";
import { onGithub } from "./gitops/github.js";
import { readWorkflow } from "./gitops/run-workflow.js";

describe.each(["plan", "apply", "drift"])("the %s workflow", (name) => {
  const { steps } = readWorkflow(name).jobs[name];

  test("puts no expression into a script", () => {
    expect(steps.filter(({ run }) => run?.includes("${{"))).toEqual([]);
  });

  test("gives the secret only to steps that run dimsync", () => {
    const holders = steps.filter((step) => JSON.stringify(step).includes("secrets."));
    expect(holders).toEqual(steps.filter(({ run }) => run?.includes("ci/with-portal.sh")));
  });
});

test("an invalid manifest is marked on its line, and a long list of errors fits in the comment", async () => {
  const { records, plan } = await openCompany(onGithub);
  const grants = `      - { groups: [Finance], scope: ${"x".repeat(900)} }\n`.repeat(400);
  const manifest = `version: 1\ndimensions:\n  - name: City\n    grants:\n${grants}`;
  await fails(plan(records.open("typo", { "access/city.yaml": manifest })), "::error file=access/city.yaml,line=5,");
  expect(records.comments[0].body).toMatch(/access\/city.yaml:5:.*The run's log has the details/s);
});

test("a repeated run for an older commit leaves the comment alone", async () => {
  const { repository, records, plan } = await openCompany(onGithub);
  const request = records.open("contractors", contractorsGet("100"));
  const older = records.headOf(request);
  repository.commit("contractors", contractorsGet("250"));
  await passes(plan(request));
  await passes(plan(request, older));
  expect(records.comments).toMatchObject([{ body: expect.stringContaining("+ 250") }]);
});

test.each(["", "a-token-alone"])("a secret of %j fails with the way to set it", async (secret) => {
  const { records, secrets, plan } = await openCompany(onGithub);
  secrets.portal.DIMSYNC_PORTAL = secret;
  await fails(plan(records.open("contractors", contractorsGet("100"))), "the address, a line break, and the token");
  expect(records.comments[0].body).toContain("DIMSYNC_PORTAL");
});
