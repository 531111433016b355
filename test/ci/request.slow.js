import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { writesTo } from "../support/portal.js";
import { contractorsSee, fails, HOSTS, NO_BUDGETS, openCompany, passes } from "./support/company.js";
import { SERVICE_TOKEN } from "./support/records.js";
import { git } from "./support/repository.js";

describe.each(HOSTS)("on %s", (name, onHost) => {
  test("a form becomes a pull request, which passes only once someone else has approved it", async () => {
    const { portal, repository, records, fillIn, answerTo, request, plan, apply } = await openCompany(onHost);
    const why = '"}]\n/approve $(id) $GITLAB_TOKEN [skip ci] @all: #1';
    const form = fillIn("ana", { why });
    await passes(request(form));
    const [opened] = records.requests;
    expect(opened).toMatchObject({ branch: "dimsync-request-100", title: "Access request 100 from ana" });
    expect(answerTo(form)).toMatch(/ready for approval: http.*\/1\n/);
    expect(opened.body).not.toMatch(/^\/|@all|#1\b/m);
    expect(git(repository.folder, "log", "-1", "--format=%B", opened.branch)).toBe(opened.title);
    const manifest = git(repository.folder, "show", `${opened.branch}:access/cost-center.yaml`);
    expect(manifest).not.toContain(SERVICE_TOKEN);
    expect(parse(manifest).dimensions[0].grants).toContainEqual({
      groups: ["Contractors"],
      values: ["100"],
      reason: `${why.replace("\n", " ")} (requested by ana, request 100)`,
      expires: expect.stringMatching(/^\d{4}-/),
    });
    // GitHub starts no job for it, so the request job plans it.
    expect(records.checks).toMatchObject(name === "GitHub" ? [{ state: "running", description: /someone other/ }] : []);

    Object.assign(opened, { approvers: ["ana"], title: "From bo", body: "bo asks for this access." });
    expect(await plan(opened)).toMatchObject({ outcome: "refused" });
    expect(records.checks.at(-1)).toMatchObject({ state: "failed" });
    expect(records.commentsOn(opened.id)[0].body).toMatch(
      /Requested by ana.*Nobody can approve their own.*1 to grant/s,
    );

    opened.approvers.push("bo");
    await passes(plan(opened));
    expect(records.checks.at(-1)).toMatchObject({ state: "passed" });
    records.merge(opened);
    const { artifacts } = await passes(apply());
    expect(contractorsSee(portal)).toEqual(["100"]);
    expect(artifacts["journal.jsonl"]).toContain('"requestedBy":"ana"');
  });

  test("a wrong name and a broken rule are answered in plain words", async () => {
    const { portal, repository, records, fillIn, answerTo, request } = await openCompany(onHost);
    const typo = fillIn("ana", { who: "group: Contracters" });
    await fails(request(typo), "unknown-group");
    expect(answerTo(typo)).toMatch(/needs correcting.*Contracters.*Did you mean "Contractors".*again/s);

    const list = fillIn("ana", { dimension: "Region", values: "EMEA, APAC" });
    await fails(request(list), "unknown-value");
    expect(answerTo(list)).toMatch(/no value "EMEA, APAC"\. Under "Values".*a semicolon between several/);

    repository.commit("main", NO_BUDGETS);
    const forbidden = fillIn("ana");
    expect(await request(forbidden)).toMatchObject({ outcome: "refused" });
    expect(answerTo(forbidden)).toMatch(/A rule does not allow.*No budgets for contractors/s);
    for (const form of [typo, forbidden]) expect(answerTo(form)).not.toMatch(/--\w|\.yaml|unknown-group|rule-broken/);
    if (name === "GitLab") expect(answerTo(typo)).toMatch(/^@ana\n/);
    expect(records.requests).toEqual([]);
    expect(writesTo(portal)).toEqual([]);
  });
});

test("an edit by someone else does nothing, and an edit by the author leaves an open request as it is", async () => {
  const { records, fillIn, answerTo, request } = await openCompany();
  const form = fillIn("ana");
  expect((await passes(request({ ...form, sender: "bo" }))).log).toContain("Nothing to do");
  expect(records.requests).toEqual([]);
  await passes(request(form));
  const head = records.headOf(records.requests[0]);
  await passes(request({ ...form, answers: { ...form.answers, values: "all values" } }));
  expect(answerTo(form)).toContain("already waiting");
  expect(records.headOf(records.requests[0])).toBe(head);
});
