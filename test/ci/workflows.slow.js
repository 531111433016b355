// The files that init writes, and those of the released example, run as a runner would run them.
import { describe, expect, test } from "vitest";
import {
  contractorsGet,
  contractorsSee,
  fails,
  openCompany,
  passes,
  removeContractors,
  tamper,
} from "./support/company.js";
import { onGithub } from "./support/github.js";
import { onGitlab } from "./support/gitlab.js";
import { RELEASED } from "./support/repository.js";

describe("what init writes", () => {
  test("plans, applies the newest commit and repairs on GitHub, with either sign-in", async () => {
    const { portal, repository, records, secrets, workflow } = await openCompany(onGithub);
    const request = records.open("contractors", contractorsGet("100"));
    const planned = await passes(workflow("plan", "pull_request_target", { request }));
    expect(records.comments[0].body).toContain("1 to grant");
    expect(planned.log + records.comments[0].body).not.toContain(portal.token);
    expect(await workflow("apply", "pull_request_target", { request })).toMatchObject({ skipped: true });

    const { id, key, user } = portal.application;
    secrets.portal.DIMSYNC_PORTAL = [portal.url, id, key, user].join("\n");
    const sha = records.merge(request);
    const newest = repository.commit("main", contractorsGet("250"));
    const { artifacts } = await passes(workflow("apply", "pull_request_target", { request, sha }));
    expect(contractorsSee(portal)).toEqual(["250"]);
    expect(JSON.parse(artifacts["journal.jsonl"].split("\n")[0])).toMatchObject({ commit: newest, actor: "merger" });

    repository.commit("main", { "access/extra.yaml": null });
    await passes(workflow("nightly", "schedule"));
    expect(contractorsSee(portal)).toEqual([]);
  });

  test.each([
    ["GitHub", onGithub, ["issues", "workflow_run", "workflow_dispatch"], true],
    ["GitLab", onGitlab, ["web", "trigger", "web"], "yes"],
  ])(
    "takes a request, and restores it only when asked to, on %s",
    async (_, onHost, [filled, reviewed, manual], restore) => {
      const { portal, records, workflow, fillIn } = await openCompany(onHost);
      await passes(workflow("request", filled, { form: fillIn("ana") }));
      const request = Object.assign(records.requests[0], { approvers: ["bo"] });
      await passes(workflow("plan", reviewed, { request }));
      expect(records.checks.at(-1).state).toBe("passed");
      records.merge(request);
      await passes(workflow("apply", "push"));
      expect(contractorsSee(portal)).toEqual(["100"]);

      removeContractors(portal);
      await passes(workflow("nightly", "schedule"));
      await passes(workflow("apply", manual));
      expect(contractorsSee(portal)).toEqual([]);
      await passes(workflow("apply", manual, { inputs: { restore } }));
      expect(contractorsSee(portal)).toEqual(["100"]);
    },
  );

  test("says in the comment how to set a secret that is missing", async () => {
    const { records, secrets, workflow } = await openCompany(onGithub);
    secrets.portal.DIMSYNC_PORTAL = "";
    const request = records.open("contractors", contractorsGet("100"));
    await fails(workflow("plan", "pull_request_target", { request }), "::error title=dimsync bad-connection");
    expect(records.comments[0].body).toContain("DIMSYNC_PORTAL");
  });

  test("plans, applies the newest commit and repairs on GitLab", async () => {
    const { portal, repository, records, workflow } = await openCompany(onGitlab);
    const request = records.open("contractors", contractorsGet("100"));

    await passes(workflow("plan", "trigger", { request }));
    expect(records.comments[0].body).toContain("1 to grant");

    const sha = records.merge(request);
    const newest = repository.commit("main", contractorsGet("250"));
    const { artifacts } = await passes(workflow("apply", "trigger", { request, sha }));
    expect(contractorsSee(portal)).toEqual(["250"]);
    expect(artifacts["journal.jsonl"]).toContain(newest);

    repository.commit("main", { "access/extra.yaml": null });
    await passes(workflow("nightly", "schedule"));
    expect(contractorsSee(portal)).toEqual([]);
  });
});

test.each([
  ["GitHub", onGithub, "pull_request_target"],
  ["GitLab", onGitlab, "trigger"],
])("a copy of the released example still plans, reports and applies on %s", async (_, onHost, requestEvent) => {
  const { portal, records, workflow } = await openCompany(onHost, RELEASED);
  const request = records.open("contractors", contractorsGet("100"));
  await passes(workflow("plan", requestEvent, { request }));
  expect(records.comments[0].body).toMatch(/1 to grant.*Contractors.*\+ 100/s);

  tamper(portal);
  await passes(workflow("drift", "schedule"));
  expect(records.issues).toMatchObject([{ open: true, body: expect.stringContaining("Contractors") }]);

  const { artifacts } = await passes(workflow("apply", "push", { sha: records.merge(request) }));
  expect(contractorsSee(portal)).toEqual(["100"]);
  expect(artifacts["journal.jsonl"]).toContain(request.merged);
});
