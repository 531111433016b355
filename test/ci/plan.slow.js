import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { writesTo } from "../support/portal.js";
import {
  contractorsGet,
  EMPTY_REGION,
  fails,
  HOSTS,
  LABEL,
  NO_BUDGETS,
  openCompany,
  passes,
  tamper,
} from "./support/company.js";
import { onGitlab } from "./support/gitlab.js";
import { git } from "./support/repository.js";

describe.each(HOSTS)("on %s", (_, onHost) => {
  test("one comment and a status follow the pull request, past a page of look-alike comments", async () => {
    const { portal, repository, records, plan } = await openCompany(onHost);
    repository.saveSnapshot(portal.url, Date.now());
    const request = records.open("contractors", contractorsGet("100"));
    for (let count = 0; count < 100; count++) records.comment(request.id, "<!-- dimsync plan -->", "someone");
    await passes(plan(request));
    expect(records.comments.at(-1).body).toMatch(/1 to grant.*Contractors.*\+ 100.*access\/extra.yaml:5/s);
    expect(records.comments.at(-1).body).not.toMatch(/outside|label|weakens|nightly/);
    expect(records.checks).toMatchObject([{ state: "running" }, { state: "passed", name: "dimsync plan" }]);

    // As two runs that start together would leave it.
    records.comment(request.id, "<!-- dimsync plan -->");
    const head = repository.commit("contractors", contractorsGet("``` @everyone"));
    await fails(plan(request), "unknown-value");
    const [own, ...others] = records.commentsOn(request.id).toReversed();
    expect(others.map(({ body }) => body)).toEqual(Array(100).fill("<!-- dimsync plan -->"));
    expect(own.body).toMatch(/dimsync plan: failed\n\n {4}access\/extra.yaml:5:\d+ error unknown-value/);
    expect(own.body).toContain(`For ${head}`);
    expect(own.body).not.toMatch(/^(?! {4}).*(@everyone|```)/m);
    expect(records.checks.at(-1)).toMatchObject({ commit: head, state: "failed" });
    expect(writesTo(portal)).toEqual([]);
  });

  test("a fork fails and learns nothing from the portal", async () => {
    const { portal, records, plan } = await openCompany(onHost);
    const before = portal.requests.length;
    await fails(plan(records.open("fork", contractorsGet("100"), { fork: true })), "A fork gets no plan");
    expect(records.comments[0].body).toMatch(/A fork gets no plan/);
    expect(portal.requests).toHaveLength(before);
  });
});

test("the comment tells of a schedule that has never run, or has stopped", async () => {
  const { portal, repository, records, plan } = await openCompany();
  const request = records.open("nothing", {});
  await passes(plan(request));
  expect(records.comments[0].body).toContain("has never saved a snapshot");
  repository.saveSnapshot(portal.url, Date.parse("2020-02-03T00:17:00Z"));
  await passes(plan(request));
  expect(records.comments[0].body).toContain("no snapshot since 2020-02-03");
});

test("what is wrong on main is shown apart from the pull request's own change, and blocks nobody", async () => {
  const { portal, repository, records, plan } = await openCompany();
  const leaver = "version: 1\ndimensions: [{ name: Cost Center, grants: [{ users: [ex.employee], scope: all }] }]\n";
  repository.commit("main", { ...NO_BUDGETS, ...EMPTY_REGION, ...contractorsGet("100"), "access/leaver.yaml": leaver });
  portal.change(({ mappings }) => {
    mappings.push({ kind: "group", holder: 61, dimension: 210, scope: "specific", edit: true });
  });
  const city = { "access/city.yaml": (text) => text.replace("DACH Sales", "$&, Finance") };
  const moved = { "access/leaver.yaml": `# Moves the line\n${leaver}` };
  const lines = "version: 1\ndimensions: [{ name: Product Line, grants: [{ groups: [Contractors], scope: all }] }]\n";
  await passes(plan(records.open("lines", { "access/lines.yaml": lines, ...moved })));
  const [own, onMain] = records.comments[0].body.split("### Already on main");
  expect(own).toMatch(/0 to grant, 1 to change, 0 to revoke.*Contractors/s);
  expect(own).not.toMatch(/withheld|refuses|ex\.employee/);
  for (const text of ["ex.employee", "No budgets for contractors", "`guard`", "Existing drift"])
    expect(onMain).toContain(text);

  // What Finance would inherit waits for the revocations that the guard holds back on main.
  await passes(plan(records.open("city", city)));

  const more = { "access/extra.yaml": (text) => text.replace('"100"', '"100", "250"') };
  expect(await plan(records.open("more", more))).toMatchObject({ outcome: "refused" });
  await fails(plan(records.open("again", { "access/again.yaml": leaver })), "unknown-user");
});

test("people and violations are shown as the pull request's own only if it causes them", async () => {
  const { portal, repository, records, plan } = await openCompany();
  const rule = "{ name: No cities, people: { groups: [Regional Managers] }, never: { dimension: City } }";
  repository.commit("main", { "access/rules.yaml": `version: 1\nrules: [${rule}]\n` });
  portal.change(({ mappings }) => {
    mappings.push({ kind: "group", holder: 61, dimension: 210, scope: "all", edit: false });
  });
  await passes(plan(records.open("contractors", contractorsGet("100"))));
  const [own, onMain] = records.comments[0].body.split("### Already on main");
  expect(own).toMatch(/What it means for people\n\n- Cost Center: .* gains? 100/);
  expect(own).not.toMatch(/\bloses?\b|No cities/);
  expect(onMain).toMatch(/Existing drift.*DACH Sales.*Violations.*No cities/s);
});

test.each([
  ["scope-conflict", "[{ groups: [Contractors], scope: inherited }, { groups: [Contractors], values: [France] }]"],
  ["duplicate-key", "[{ groups: [Contractors], scope: all, scope: all }]"],
])("an error on main stays main's when its line moves, although %s names the line", async (code, grants) => {
  const { repository, records, plan } = await openCompany();
  repository.commit("main", { "access/bad.yaml": `version: 1\ndimensions: [{ name: Country, grants: ${grants} }]\n` });
  await passes(
    plan(records.open("moves", { ...contractorsGet("100"), "access/bad.yaml": (text) => `# Note\n${text}` })),
  );
  const [own, onMain] = records.comments[0].body.split("### Already on main");
  expect(own).not.toContain(code);
  expect(onMain).toContain(code);
});

test("a pull request that keeps a grant made by hand shows it as its own grant", async () => {
  const { portal, records, plan } = await openCompany();
  tamper(portal);
  const keep = "version: 1\ndimensions: [{ name: Cost Center, grants: [{ groups: [Contractors], scope: all }] }]\n";
  await passes(plan(records.open("keep", { "access/extra.yaml": keep })));
  expect(records.comments[0].body).toMatch(/1 to grant.*New access to all values.*Contractors/s);
  expect(records.comments[0].body).toMatch(/What it means for people.*gains? all values/s);
  expect(records.comments[0].body.split("Already on main")[1]).not.toContain("Contractors | revoke");
});

test("a team cannot take over access outside its limit, and a limit that is broken already blocks nobody", async () => {
  const { repository, records, plan, apply } = await openCompany();
  const limitTo = (value) => ({
    "access/rules.yaml": `version: 1
rules:
  - name: Team
    grants: { files: ["teams/*"] }
    require: { within: [{ dimension: Cost Center, values: ["${value}"] }] }
`,
  });
  const copy = { "access/teams/own.yaml": contractorsGet("100")["access/extra.yaml"] };
  repository.commit("main", { ...limitTo("007"), ...contractorsGet("100", "expires: 2999-01-01") });
  await passes(apply());
  await fails(plan(records.open("takes-over", copy)), 'Against the rule "Team"');

  repository.commit("main", { ...limitTo("100"), ...copy });
  await passes(plan(records.open("narrows", limitTo("007"))));
  repository.commit("main", limitTo("007"));
  await passes(plan(records.open("unrelated", { "access/teams/own.yaml": (text) => `# Note\n${text}` })));
});

test("GitLab gets the status in the pipeline that decides the merge, and a merged request gets no plan", async () => {
  const { records, plan } = await openCompany(onGitlab);
  const request = records.open("fork", {}, { fork: true });
  const statusWith = async (pipeline) => {
    await plan(Object.assign(request, { pipeline }));
    const { commit, pipeline_id, ref } = records.checks.at(-1);
    return [commit, pipeline_id ?? ref];
  };
  const head = records.headOf(request);
  expect(await statusWith({})).toEqual([head, 501]);
  expect(await statusWith({ sha: "abc", ref: "refs/merge-requests/1/merge" })).toEqual(["abc", 501]);
  expect(await statusWith({ sha: "older" })).toEqual([head, "fork"]);
  records.merge(request);
  expect((await passes(plan(request))).log).toContain("Nothing to plan");
});

test("the label lifts the guard, and a run that a label or a push overtakes says nothing", async () => {
  const { repository, records, plan } = await openCompany();
  const request = records.open("revoke", EMPTY_REGION);
  expect(await plan(request)).toMatchObject({ outcome: "refused" });
  const refused = records.comments[0].body;
  expect(refused).toMatch(/add the label.*trips 1 guard.*Not revoked/s);
  expect(records.checks.at(-1)).toMatchObject({ state: "failed", description: "Refused: mass-revocation" });

  for (const overtake of [() => request.labels.push(LABEL), () => repository.commit("revoke", {})]) {
    records.intercept = (call) => void (call.includes("/statuses/") && overtake());
    expect((await passes(plan(request))).log).toContain("left to the newer run");
    expect(records.comments[0].body).toBe(refused);
  }
  records.intercept = () => {};
  await passes(plan(request));
  expect(records.comments).toMatchObject([{ body: expect.stringContaining("lifts the revocation guard") }]);
});

test("a branch that is behind is planned as merged, and one that conflicts is told so", async () => {
  const { repository, records, plan, apply } = await openCompany();
  const behind = records.open("behind", { "access/city.yaml": (text) => text.replace("DACH Sales", "$&, Finance") });
  const conflicting = records.open("conflicting", contractorsGet("250"));
  repository.commit("main", contractorsGet("100"));
  await passes(apply());
  await passes(plan(behind));
  expect(records.comments[0].body).toContain("Finance");
  expect(records.comments[0].body).not.toContain("Contractors");
  await fails(plan(conflicting), "conflict with main");
  expect(records.comments[1].body).toContain("conflict with main");
});

test("only access/ is taken, byte for byte, and the comment says that there is more", async () => {
  const { records, plan } = await openCompany();
  const grant = "      - { table: cities.csv, columns: { group: Group, value: City } }\n";
  const request = records.open("tooling", {
    "access/city.yaml": (text) => text + grant,
    "access/cities.csv": Buffer.from("Group,City\r\nContractors,Zürich\r\n", "latin1"),
    ".npmrc": "# from the branch",
    "dimsync.lock": "damaged on the branch",
  });
  const { folder } = await passes(plan(request));
  expect(records.comments[0].body).toMatch(/Files outside `access\/` change too.*1 to grant.*Zürich/s);
  expect(existsSync(join(folder, ".npmrc"))).toBe(false);
  expect(git(folder, "status", "--porcelain")).toBe("");
});

test.each([
  ["a manifest that is a link", (folder) => ({ "access/extra.yaml": { linkTo: join(folder, "other.yaml") } })],
  ["a folder that is a link", (folder) => ({ access: { linkTo: folder } })],
])("%s is refused unread", async (_, changesFor) => {
  const { records, plan } = await openCompany();
  const request = records.open("link", changesFor(folderWith({ "other.yaml": "private: swordfish\n" })));
  const { log } = await fails(plan(request), "access/ holds a symbolic link");
  expect(records.comments[0].body).toContain("symbolic link");
  expect(log + records.comments[0].body).not.toContain("swordfish");
});

test("a long list of errors fits in the comment", async () => {
  const { records, plan } = await openCompany();
  const grants = `      - { groups: [Finance], ${"語".repeat(900)}: all }\n`.repeat(400);
  const manifest = `version: 1\ndimensions:\n  - name: City\n    grants:\n${grants}`;
  await fails(plan(records.open("typo", { "access/city.yaml": manifest })), "unknown-key");
  expect(records.comments[0].body).toMatch(/access\/city.yaml:5:.*(?:log has the rest|more problems)/s);
});

describe("the rules of main", () => {
  const rules = (more = "") => ({ "access/rules.yaml": NO_BUDGETS["access/rules.yaml"] + more });

  test("judge a pull request that deletes them, and the comment leads with that", async () => {
    const { repository, records, plan } = await openCompany();
    repository.commit("main", rules());
    await fails(plan(records.open("both", { ...contractorsGet("100"), "access/rules.yaml": null })), "rule-broken");
    expect(records.comments[0].body).toMatch(
      /^<!-- dimsync plan -->\n\n### This pull request weakens the rules\n\n- .*No budgets for contractors/,
    );
    expect(records.comments[0].body).toContain("Merge the change to the rules first");
  });

  test("let a waiver alone pass, under the same lead", async () => {
    const { repository, records, plan } = await openCompany();
    repository.commit("main", rules());
    const waiver = "    waivers: [{ users: [dana.reed], reason: Audit, expires: 2099-01-01 }]\n";
    await passes(plan(records.open("waiver", rules(waiver))));
    expect(records.comments[0].body).toMatch(/weakens the rules\n\n- .*dana\.reed/);
  });

  test("do not keep out the pull request that repairs them", async () => {
    const { repository, records, plan } = await openCompany();
    repository.commit("main", rules("  broken: ["));
    await passes(plan(records.open("repair", rules())));
  });
});
