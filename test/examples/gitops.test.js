import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { writesTo } from "../support/portal.js";
import { contractorsGet, contractorsSee, fails, openCompany, passes, tamper } from "./gitops/company.js";
import { onGithub } from "./gitops/github.js";
import { onGitlab } from "./gitops/gitlab.js";

const LABEL = "allow-mass-revocation";
const emptied = (file, name) => ({ [`access/${file}`]: `version: 1\ndimensions: [{ name: ${name}, grants: [] }]\n` });
const holdersOn = (portal, id) => portal.snapshot().mappings.filter(({ dimension }) => dimension === id).length;
const REGION = 53;
const PRODUCT_LINE = 204;

describe.each([
  ["GitHub", onGithub],
  ["GitLab", onGitlab],
])("on %s", { timeout: 180_000 }, (_, onService) => {
  test("a grant goes from import through review and merge, and tampering is reported and repaired", async () => {
    const { portal, repository, records, plan, push, nightlyDrift, nightlyApply } = await openCompany(onService);
    await passes(push());
    const imported = writesTo(portal).length;

    const request = records.open("contractors", contractorsGet("100"));
    await passes(plan(request));
    expect(records.comments).toMatchObject([{ body: expect.stringMatching(/1 to grant.*Contractors.*\+ 100/s) }]);
    const head = repository.commit("contractors", contractorsGet("250"));
    await passes(plan(request));
    expect(records.comments).toMatchObject([{ body: expect.stringContaining("+ 250") }]);
    expect(records.comments[0].body).toContain(`For ${head}`);
    expect(records.comments[0].body).not.toMatch(/outside|label/);
    expect(writesTo(portal)).toHaveLength(imported);

    const { artifacts } = await passes(push(records.merge(request)));
    expect(contractorsSee(portal)).toEqual(["250"]);
    expect(JSON.parse(artifacts["plan.json"]).calls).toHaveLength(writesTo(portal).length - imported);
    expect(artifacts["journal.jsonl"]).toContain(request.merged);
    expect(artifacts["journal.jsonl"]).toContain('"merger"');
    await passes(nightlyDrift());
    expect(records.issues).toEqual([]);
    await passes(push(repository.commit("main", { "access/extra.yaml": null })));

    await tamper(portal);
    await passes(nightlyDrift());
    expect(records.issues).toMatchObject([{ open: true, body: expect.stringContaining("Contractors") }]);
    repository.commit("main", { "access/city.yaml": (text) => text.replace("DACH Sales", "Finance") });
    await passes(nightlyDrift());
    expect(records.issues).toMatchObject([{ open: true, body: expect.stringContaining("DACH Sales") }]);

    await passes(nightlyApply());
    expect(contractorsSee(portal)).toEqual([]);
    await passes(nightlyDrift());
    expect(records.issues).toMatchObject([{ open: false }]);
  });

  test("the label lifts the guard on the pull request and for its merge, and for no later run", async () => {
    const { portal, repository, records, plan, push, nightlyApply } = await openCompany(onService);
    const request = records.open("revoke", emptied("region.yaml", "Region"));
    await fails(plan(request), "mass-revocation");
    expect(records.comments[0].body).toMatch(/add the label.*trips 1 guard.*Revocations/s);

    request.labels.push(LABEL);
    await passes(plan(request));
    expect(records.comments).toMatchObject([{ body: expect.stringContaining("lifts the revocation guard") }]);
    await passes(push(records.merge(request)));
    expect(holdersOn(portal, REGION)).toBe(0);
    expect(request.labels).toEqual([]);

    repository.commit("main", emptied("product-line.yaml", "Product Line"));
    request.labels.push(LABEL);
    await fails(push(request.merged), "mass-revocation");
    await fails(nightlyApply(), "mass-revocation");
    expect(holdersOn(portal, PRODUCT_LINE)).toBe(4);
  });

  test("a refused merge goes through with the label and a run by hand, but not on the schedule", async () => {
    const { portal, records, push, nightlyApply, applyByHand } = await openCompany(onService);
    const request = records.open("revoke", emptied("region.yaml", "Region"), { labels: ["urgent"] });
    await fails(push(records.merge(request)), "mass-revocation");
    request.labels.push(LABEL);
    await fails(nightlyApply(), "mass-revocation");
    expect(writesTo(portal)).toEqual([]);
    await passes(applyByHand());
    expect(holdersOn(portal, REGION)).toBe(0);
  });

  test("a run that was queued for an older commit applies the newest", async () => {
    const { portal, repository, push } = await openCompany(onService);
    const older = repository.commit("main", contractorsGet("100"));
    const newest = repository.commit("main", contractorsGet("250"));
    const { artifacts } = await passes(push(older));
    expect(contractorsSee(portal)).toEqual(["250"]);
    expect(artifacts["journal.jsonl"]).toContain(newest);
  });

  test("an apply that fails keeps its journal", async () => {
    const { portal, repository, push } = await openCompany(onService);
    portal.inject({ kind: "status", status: 400, message: "Not today", method: "POST", times: 0 });
    const { artifacts } = await fails(push(repository.commit("main", contractorsGet("100"))), "Not today");
    expect(artifacts["journal.jsonl"]).toContain("Not today");
  });

  test("the nightly apply ends an expired grant, even if another grant names a deleted user", async () => {
    const { portal, repository, push, nightlyApply } = await openCompany(onService);
    await passes(push(repository.commit("main", contractorsGet("100"))));
    repository.commit("main", {
      ...contractorsGet("100", "expires: 2020-01-01"),
      "access/city.yaml": (text) => `${text}      - { users: [long.gone], scope: all }\n`,
    });
    await fails(push(), "long.gone");
    expect(contractorsSee(portal)).toEqual(["100"]);
    await passes(nightlyApply());
    expect(contractorsSee(portal)).toEqual([]);
  });

  test("a drift check that fails leaves the issue alone, and a look-alike issue is never touched", async () => {
    const { portal, records, nightlyDrift } = await openCompany(onService);
    const forged = { ...records.issue("Drift", "<!-- dimsync drift -->", "someone") };
    await tamper(portal);
    await passes(nightlyDrift());
    const opened = { ...records.issues[1], open: true };
    portal.inject({ kind: "status", status: 403, times: 0 });
    await fails(nightlyDrift(), "the issue is left as it is");
    expect(records.issues).toEqual([forged, opened]);
  });

  test("a failure replaces the plan in the bot's own comment, past a forged one and a full page", async () => {
    const { repository, records, plan } = await openCompany(onService);
    const request = records.open("contractors", contractorsGet("100"));
    for (let count = 0; count < 100; count++) records.comment(request.id, "<!-- dimsync plan -->", "someone");
    await passes(plan(request));
    repository.commit("contractors", contractorsGet("``` @everyone"));
    await fails(plan(request), "unknown-value");

    const [own, ...others] = records.comments.toReversed();
    expect(others.map(({ body }) => body)).toEqual(Array(100).fill("<!-- dimsync plan -->"));
    expect(own.body).toMatch(/dimsync plan: failed\n\n {4}access\/extra.yaml:5:\d+ error unknown-value/);
    expect(own.body).not.toMatch(/^(?! {4}).*(@everyone|```)|::error/m);
  });

  test("a branch that is behind is planned as merged, and one that conflicts is told so", async () => {
    const { repository, records, plan, push } = await openCompany(onService);
    const behind = records.open("behind", { "access/city.yaml": (text) => text.replace("DACH Sales", "$&, Finance") });
    const conflicting = records.open("conflicting", contractorsGet("250"));
    await passes(push(repository.commit("main", contractorsGet("100"))));
    await passes(plan(behind));
    expect(records.comments[0].body).toContain("Finance");
    expect(records.comments[0].body).not.toContain("Contractors");
    await fails(plan(conflicting), "conflict with main");
    expect(records.comments[1].body).toContain("conflict with main");
  });

  test("nothing but the manifests is taken from a pull request, and the comment says that there is more", async () => {
    const { portal, records, shell, plan } = await openCompany(onService);
    const request = records.open("tooling", {
      ...contractorsGet("100"),
      "package.json": '{ "description": "from the branch" }',
      ".npmrc": "# from the branch",
      "ci/with-portal.sh": "echo from the branch",
      "ci/comment.js": 'console.log("from the branch")',
      "node_modules/.bin/dimsync": "echo from the branch",
    });
    const { log } = await passes(plan(request));
    expect(shell.npmInput()).toContain("portal-access");
    expect(log + shell.npmInput()).not.toContain("from the branch");
    expect(records.comments[0].body).toMatch(/Files outside `access\/` change too.*1 to grant/s);
    expect(log + records.comments[0].body).not.toContain(portal.token);
  });

  test.each([
    ["a manifest that is a link", (folder) => ({ "access/extra.yaml": { linkTo: join(folder, "secrets.yaml") } })],
    ["a folder that is a link", (folder) => ({ access: { linkTo: folder } })],
  ])("%s is refused unread", async (_, changesFor) => {
    const { records, plan } = await openCompany(onService);
    const request = records.open("link", changesFor(folderWith({ "secrets.yaml": "password: swordfish\n" })));
    const { log } = await fails(plan(request), "access/ holds a symbolic link");
    expect(records.comments[0].body).toContain("symbolic link");
    expect(log + records.comments[0].body).not.toContain("swordfish");
  });

  test("a fork fails, and learns nothing from the portal", async () => {
    const { portal, records, plan } = await openCompany(onService);
    const before = portal.requests.length;
    await fails(plan(records.open("fork", contractorsGet("100"), { fork: true })), "A fork gets no plan");
    expect(records.comments[0].body).toContain("A fork gets no plan");
    expect(portal.requests).toHaveLength(before);
  });
});
