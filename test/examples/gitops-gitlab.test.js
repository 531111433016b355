import { expect, test } from "vitest";
import { contractorsGet, fails, openCompany, passes } from "./gitops/company.js";
import { onGitlab } from "./gitops/gitlab.js";

test("a merge request's own pipeline validates, with no secret", async () => {
  const { records, validate } = await openCompany(onGitlab);
  await passes(validate(records.open("good", contractorsGet("100"))));
  await fails(validate(records.open("bad", contractorsGet("100", "scope: some"))), "access/extra.yaml:5");
});

test("a webhook for a merged request plans nothing, and one for another event fails", async () => {
  const { records, plan, trigger } = await openCompany(onGitlab);
  const request = records.open("contractors", contractorsGet("100"));
  records.merge(request);
  await passes(plan(request));
  await fails(trigger({ object_kind: "issue", object_attributes: { iid: request.id } }), "not a merge request event");
  expect(records.comments).toEqual([]);
});
