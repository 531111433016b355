import { describe, expect, test } from "vitest";
import { writesTo } from "../support/portal.js";
import {
  contractorsGet,
  contractorsSee,
  EMPTY_REGION,
  fails,
  HOSTS,
  holdersOfRegion,
  LABEL,
  openCompany,
  passes,
  tamper,
} from "./support/company.js";
import { SERVICE_TOKEN } from "./support/records.js";
import { git } from "./support/repository.js";

describe.each(HOSTS)("on %s", (_, onHost) => {
  test("a refused merge opens the issue, and goes through once with the label and who approved it", async () => {
    const { portal, records, apply } = await openCompany(onHost);
    const request = records.open("revoke", EMPTY_REGION, { labels: ["urgent"], approvers: ["alice", "bob"] });
    expect((await passes(apply({ request }))).log).toContain("not a merge");
    records.merge(request);
    expect(await apply()).toMatchObject({ outcome: "refused" });
    await fails(apply({ request }), "mass-revocation");
    expect(records.issues).toMatchObject([{ title: "The apply failed", body: expect.stringMatching(/mass-revoc/) }]);
    expect(records.comments).toEqual([]);
    expect(holdersOfRegion(portal)).toBe(8);
    const earlier = writesTo(portal).length;

    request.labels.push(LABEL);
    const { artifacts } = await passes(apply({ request }));
    expect(holdersOfRegion(portal)).toBe(0);
    expect(request.labels).toEqual(["urgent"]);
    expect(JSON.parse(artifacts["plan.json"]).calls).toHaveLength(writesTo(portal).length - earlier);
    expect(JSON.parse(artifacts["journal.jsonl"].split("\n")[0])).toMatchObject({
      commit: request.merged,
      pullRequest: { number: 1, url: expect.stringMatching(/example\/access\/.*\/1$/), approvedBy: ["alice", "bob"] },
    });
  });

  test("the two runs of a refused merge add one comment to an open issue", async () => {
    const { records, apply } = await openCompany(onHost);
    records.issue("Drift", "<!-- dimsync drift -->");
    const request = records.open("revoke", EMPTY_REGION);
    records.merge(request);
    await fails(apply(), `put the label ${LABEL}`);
    await fails(apply({ request }), "mass-revocation");
    expect(records.comments).toMatchObject([{ body: expect.stringContaining(`put the label ${LABEL}`) }]);
  });
});

test("with an expired or missing token, a merge is applied, and the guard stays on", async () => {
  const { portal, records, apply } = await openCompany();
  records.merge(records.open("contractors", contractorsGet("100")));
  expect((await passes(apply({ token: "expired" }))).log).toMatch(/warning host-failed: .* 401.*may have expired/);
  expect(contractorsSee(portal)).toEqual(["100"]);
  records.merge(records.open("revoke", EMPTY_REGION, { labels: [LABEL] }));
  expect((await fails(apply({ token: "" }), "mass-revocation")).log).toContain("GITHUB_TOKEN is not set");
});

test("a label does not count if it cannot be taken off, or is on an earlier pull request", async () => {
  const { portal, repository, records, apply } = await openCompany();
  records.merge(records.open("revoke", EMPTY_REGION, { labels: [LABEL] }));
  records.intercept = (call) => call.startsWith("DELETE") && 403;
  const { log } = await fails(apply(), "mass-revocation");
  expect(log).toContain("Refused for Bearer [redacted]");
  expect(log).not.toContain(SERVICE_TOKEN);

  records.intercept = () => {};
  const later = repository.commit("main", {});
  await fails(apply(), "mass-revocation");
  expect(records.comments).toMatchObject([{ body: expect.stringContaining(`The apply of ${later} left out`) }]);
  expect(holdersOfRegion(portal)).toBe(8);
});

test("an apply that fails keeps its journal, and the issue has the cause, past one bad answer of the host", async () => {
  const { portal, repository, records, apply } = await openCompany();
  const statuses = [502];
  records.intercept = (call) => call.includes("/issues?") && statuses.pop();
  portal.inject({ kind: "status", status: 400, message: "Not today", method: "POST", times: 0 });
  repository.commit("main", contractorsGet("100"));
  const { artifacts, outcome } = await apply();
  expect(outcome).toBe("failed");
  expect(artifacts["journal.jsonl"]).toContain("Not today");
  const kept = repository.files("dimsync-history").find((file) => file.startsWith("journals/"));
  expect(git(repository.folder, "show", `dimsync-history:${kept}`)).toBe(artifacts["journal.jsonl"].trim());
  expect(records.issues[0].body).toMatch(/Cost Center, group Contractors.*Not today/s);

  portal.inject({ kind: "status", status: 403, method: "GET", times: 0 });
  await apply();
  expect(records.comments).toMatchObject([{ body: expect.stringContaining("403") }]);
});

test("a merge reports what was granted by hand before it undoes it, and not its own revocations", async () => {
  const { portal, repository, records, apply } = await openCompany();
  await passes(apply());
  tamper(portal);
  repository.commit("main", { "access/city.yaml": (text) => text.replace("DACH Sales", "Finance") });
  const seenWhenReported = [];
  records.intercept = (call) => void (/^POST .*issues$/.test(call) && seenWhenReported.push(...contractorsSee(portal)));
  await passes(apply());
  expect(seenWhenReported).toHaveLength(5);
  expect(contractorsSee(portal)).toEqual([]);
  expect(records.issues).toMatchObject([{ title: "The portal was changed by hand" }]);
  for (const { body } of [records.issues[0], records.comments[0]]) {
    expect(body).toMatch(/group Contractors \| has all.*adopt --snapshot/s);
    expect(body).not.toContain("DACH Sales");
  }
});
