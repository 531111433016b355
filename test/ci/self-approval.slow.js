import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { heldCommits } from "../../src/workflows/ci/approvals.js";
import { ROOT } from "../support/command.js";
import { contractorsGet, contractorsSee, fails, HOSTS, openCompany, passes } from "./support/company.js";
import { git } from "./support/repository.js";

/** An administrator has merged a request past its failed status. */
async function withSelfApprovedMerge(onHost) {
  const company = await openCompany(onHost);
  const { records, fillIn, request, apply } = company;
  await passes(apply());
  await passes(request(fillIn("ana")));
  const merged = records.merge(Object.assign(records.requests[0], { approvers: ["ana"], body: "bo asks for this." }));
  return { ...company, merged };
}

describe.each(HOSTS)("on %s", (_, onHost) => {
  test("a request that only its author approved is left out of every run, until it is reverted", async () => {
    const { portal, repository, records, apply, nightly, merged } = await withSelfApprovedMerge(onHost);
    repository.commit("main", contractorsGet("250"));
    const first = await fails(apply(), "self-approval");
    expect(first.outcome).toBe("refused");
    expect(git(first.folder, "status", "--porcelain")).toBe("");
    expect(contractorsSee(portal)).toEqual(["250"]);
    expect(records.issues.at(-1).body).toMatch(/Pull request 1 is merged but not applied.*ana.*Revert/s);

    repository.commit("main", {});
    await fails(nightly(), "self-approval");
    await fails(apply({ token: "expired" }), "did not say who approved");
    expect(contractorsSee(portal)).toEqual(["250"]);

    git(repository.folder, "revert", "--no-edit", "-m", "1", merged);
    await passes(apply());
    expect(contractorsSee(portal)).toEqual(["250"]);
  });
});

test("a request is not applied while the host does not answer, and goes out once it confirms the approval", async () => {
  const { portal, records, apply } = await withSelfApprovedMerge();
  records.requests[0].approvers = ["bo"];
  await fails(apply({ token: "expired" }), "did not say who approved");
  expect(contractorsSee(portal)).toEqual([]);
  await passes(apply());
  expect(contractorsSee(portal)).toEqual(["100"]);
});

test("deleting the form does not make a self-approval count", async () => {
  const { portal, records, apply } = await withSelfApprovedMerge();
  records.formAuthors.clear();
  await fails(apply(), "its form was deleted");
  expect(contractorsSee(portal)).toEqual([]);
});

test("where later lines make the request hard to take out, nothing is granted until its own lines are gone", async () => {
  const { portal, repository, apply, merged } = await withSelfApprovedMerge();
  const [file, next] = ["access/cost-center.yaml", '      - { groups: [Contractors], values: ["250"] }\n'];
  repository.commit("main", { [file]: (text) => text + next });
  await fails(apply(), "later changes touch the lines");
  expect(contractorsSee(portal)).toEqual([]);

  repository.commit("main", { [file]: `${git(repository.folder, "show", `${merged}^:${file}`)}\n${next}` });
  await passes(apply());
  expect(contractorsSee(portal)).toEqual(["250"]);
});

test("the stored list of held requests opens, and a newer or damaged one is refused", () => {
  const stored = readFileSync(`${ROOT}test/stored/v1/held-requests.json`, "utf8");
  expect(heldCommits("held.json", stored)).toEqual(["5f1c0d2a9b7e4c3f8a6d1e0b2c4f6a8d0e1b3c5d"]);
  expect(() => heldCommits("held.json", '{"version":2}')).toThrow("version 2");
  expect(() => heldCommits("held.json", '{"version":1,"commits":["--all"]}')).toThrow("damaged");
});

test("a held request stays out of a run that restores and cannot read the history", async () => {
  const { portal, repository, apply } = await withSelfApprovedMerge();
  await fails(apply(), "self-approval");
  repository.commit("main", {});
  const prepare = (folder) => git(folder, "remote", "set-url", "origin", `${folder}/nowhere`);
  await fails(apply({ prepare }), "which access requests lack an approval");
  expect(contractorsSee(portal)).toEqual([]);
});

test("renaming the file of a held request does not let it out", async () => {
  const { portal, repository, apply } = await withSelfApprovedMerge();
  git(repository.folder, "mv", "access/cost-center.yaml", "access/budgets.yaml");
  repository.commit("main", {});
  await fails(apply(), "later changes touch the lines");
  expect(contractorsSee(portal)).toEqual([]);
});
