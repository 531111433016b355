// What the jobs do with the state that they keep on the history branch.
import { expect, test } from "vitest";
import { log } from "../../src/workflows/audit/log.js";
import { importManifests } from "../../src/workflows/edit/import-manifests.js";
import { workIn } from "../history/support.js";
import { manifestOf } from "../support/folder.js";
import { connectionTo, openSandbox } from "../support/portal.js";
import {
  contractorsGet,
  contractorsSee,
  fails,
  NO_BUDGETS,
  openCompany,
  passes,
  removeContractors,
  tamper,
} from "./support/company.js";
import { onGithub } from "./support/github.js";
import { git } from "./support/repository.js";

test("what was removed by hand stays removed and stays in the issue, until a run restores it", async () => {
  const { portal, repository, records, apply, nightly } = await openCompany();
  repository.commit("main", contractorsGet("100"));
  await passes(apply({ noRegrant: true }));
  removeContractors(portal);
  await passes(nightly({ noRegrant: true }));
  await passes(apply({ noRegrant: true }));
  expect(contractorsSee(portal)).toEqual([]);
  expect(records.issues).toMatchObject([{ open: true, title: "Some changes are withheld" }]);
  expect(records.issues[0].body).toMatch(
    /Not granted.*Contractors.*`removed-in-portal`.*\| new today \| \w.*"restore"/s,
  );
  expect(records.commentsOn(1).filter(({ body }) => /dimsync drift.*removed-in-portal/s.test(body))).toEqual([]);

  const prepare = (folder) => git(folder, "remote", "set-url", "origin", `${folder}/nowhere`);
  await fails(apply({ noRegrant: true, prepare }), "without the applied state");
  expect(contractorsSee(portal)).toEqual([]);

  await passes(apply());
  expect(contractorsSee(portal)).toEqual(["100"]);
});

test("one merge cannot both delete a rule and break it, however many runs it starts", async () => {
  const { portal, repository, records, apply, nightly } = await openCompany();
  repository.commit("main", NO_BUDGETS);
  await passes(apply());
  repository.commit("main", { ...contractorsGet("100"), "access/rules.yaml": null });
  for (const job of [apply, apply, nightly]) expect(await job()).toMatchObject({ outcome: "refused" });
  expect(contractorsSee(portal)).toEqual([]);
  expect(records.issues[0].body).toMatch(/`rule`.*No budgets for contractors/);

  repository.commit("main", {});
  await passes(apply());
  expect(contractorsSee(portal)).toEqual(["100"]);
});

test("the journal has every pull request since the last applied commit, each with its own approvers", async () => {
  const { records, apply } = await openCompany();
  await passes(apply());
  const city = { "access/city.yaml": (text) => text.replace("DACH Sales", "$&, Finance") };
  records.merge(records.open("first", contractorsGet("100"), { approvers: ["alice"] }));
  records.merge(records.open("second", city, { approvers: ["bob"] }));
  const { artifacts } = await passes(apply());
  expect(JSON.parse(artifacts["journal.jsonl"].split("\n")[0]).pullRequests).toMatchObject([
    { number: 1, approvedBy: ["alice"] },
    { number: 2, approvedBy: ["bob"] },
  ]);
});

test("the nightly issue tells of a value that has moved", async () => {
  const { portal, records, nightly } = await openCompany(onGithub, undefined, { valueParent: "shown" });
  await passes(nightly());
  portal.change(({ values }) => {
    const named = (name) => values.find((value) => value.name === name);
    named("Paris").parent = named("Germany").id;
  });
  await passes(nightly());
  expect(records.issues[0].body).toMatch(/Moved in the hierarchy.*Paris moved from France to Germany \| 4 people/s);
});

test("staging and production keep their own comments, statuses, issues and tidy branches", async () => {
  const { portal, repository, records, plan, nightly } = await openCompany();
  const portals = { production: portal, staging: await openSandbox() };
  repository.commit("main", { access: null });
  for (const [name, one] of Object.entries(portals)) {
    await importManifests({ connection: connectionTo(one), out: `${repository.folder}/access/${name}` });
  }
  repository.commit("main", {});
  const request = records.open("staging", { "access/staging/extra.yaml": contractorsGet("100")["access/extra.yaml"] });
  for (const [name, one] of Object.entries(portals)) {
    const options = { paths: [`access/${name}`], connection: async () => connectionTo(one) };
    await passes(plan(request, options));
    tamper(one);
    one.change(({ groups }) =>
      Object.assign(
        groups.find(({ id }) => id === 61),
        { name: "DACH Team" },
      ),
    );
    await passes(nightly(options));
  }
  expect(records.commentsOn(request.id).map(({ body }) => body)).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^<!-- dimsync plan \(production\).*no changes/s),
      expect.stringMatching(/^<!-- dimsync plan \(staging\).*1 to grant/s),
    ]),
  );
  expect(new Set(records.checks.map(({ name }) => name))).toEqual(
    new Set(["dimsync plan (production)", "dimsync plan (staging)"]),
  );
  expect(records.issues).toMatchObject([
    {
      open: true,
      title: expect.stringMatching(/\(production\)$/),
      body: expect.stringContaining('adopt "access/production"'),
    },
    { open: true, title: expect.stringMatching(/\(staging\)$/) },
  ]);
  expect(records.requests.slice(1).map(({ branch }) => branch)).toEqual([
    "dimsync-tidy-production",
    "dimsync-tidy-staging",
  ]);
  expect(git(repository.folder, "diff", "--name-only", "main", "dimsync-tidy-staging")).not.toContain("production");
});

test("each change is credited to the pull request that made it, or to a repair", async () => {
  const { portal, repository, records, apply } = await openCompany();
  repository.commit("main", contractorsGet("007"));
  await passes(apply());
  const second = { "access/more.yaml": contractorsGet("250")["access/extra.yaml"] };
  records.merge(records.open("swap", contractorsGet("100"), { approvers: ["alice"] }));
  records.merge(records.open("more", second, { approvers: ["bob"] }));
  records.merge(records.open("comment", { "access/extra.yaml": (text) => `# Note\n${text}` }, { approvers: ["cy"] }));
  portal.change(({ mappings }) => {
    mappings.push({ kind: "group", holder: 61, dimension: 210, scope: "all", edit: false });
  });
  await passes(apply());
  workIn(repository.folder);
  const { events } = await log({ dimensions: ["Cost Center"] });
  const credits = events.slice(1).map(({ what, values, scope, cause, pullRequests }) => {
    return [what, scope ?? values[0].name, cause, ...pullRequests.flatMap(({ approvedBy }) => approvedBy)].join(" ");
  });
  expect(credits.sort()).toEqual([
    "granted 100 commit alice",
    "granted 250 commit bob",
    "revoked 007 commit alice",
    "revoked all repair",
  ]);
});

test("a run that another one overtakes on the history branch keeps the records of both", async () => {
  const { repository, records, apply } = await openCompany();
  const moveBranch = (commit) => void git(repository.folder, "update-ref", "refs/heads/dimsync-history", commit);
  await passes(apply());
  const start = repository.tip("dimsync-history");
  repository.commit("main", contractorsGet("100"));
  await passes(apply());
  const other = repository.tip("dimsync-history");
  const ofOther = repository.files(other);

  moveBranch(start);
  const head = repository.commit("main", contractorsGet("250"));
  // The host is first asked about the commit after this run has read the branch.
  records.intercept = (call) => (call.includes(`/commits/${head}/`) ? moveBranch(other) : undefined);
  const { artifacts } = await passes(apply());
  const { run } = JSON.parse(artifacts["journal.jsonl"].split("\n")[0]);
  const files = repository.files("dimsync-history");
  expect(files).toEqual(expect.arrayContaining([...ofOther, expect.stringContaining(run)]));
  const state = files.find((file) => file.startsWith("state/"));
  expect(git(repository.folder, "show", `dimsync-history:${state}`)).toContain(head);
});

test("the issue names everyone whose change is withheld, and no harmless rename among them", async () => {
  const { portal, repository, records, nightly } = await openCompany();
  const names = Array.from({ length: 120 }, (_, at) => `temp${at}`);
  portal.change(({ users }) => users.push(...names.map((username, at) => ({ id: 5000 + at, username }))));
  const grants = [{ users: names, values: ["100"] }];
  repository.commit("main", { "access/temps.yaml": manifestOf({ name: "Cost Center", grants }) });
  await passes(nightly({ noRegrant: true }));
  portal.change((data) => {
    data.valueRows = data.valueRows.filter(({ holder }) => holder < 5000);
    data.groups.find(({ id }) => id === 61).name = "DACH Team";
  });
  await passes(nightly({ noRegrant: true }));
  const { body } = records.issues[0];
  expect(body.match(/^#+ (?:Withheld|dimsync drift).*/gm)).toEqual([
    "#### Withheld (120)",
    "### dimsync drift: 120 withheld",
  ]);
  expect(names.filter((name) => !body.includes(`user ${name} (`))).toEqual([]);
  expect(body).toMatch(/`renamed`.*DACH Team/);
});
