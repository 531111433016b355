import { join } from "node:path";
import { expect, test } from "vitest";
import { Api } from "../../src/hosting/api.js";
import { deploymentOf } from "../../src/workflows/ci/deployment.js";
import { selfSigned } from "../portal/certificate.js";
import { folderWith } from "../support/folder.js";
import { contractorsGet, openCompany, passes } from "./support/company.js";
import { onGitlab } from "./support/gitlab.js";
import { listen } from "./support/records.js";

function apiAnswering(...replies) {
  const sentAt = [];
  const send = async () => {
    sentAt.push(performance.now());
    return { headers: {}, text: "{}", ...(replies.length > 1 ? replies.shift() : replies[0]) };
  };
  return { api: new Api("GitHub", { token: "t", tokenName: "GITHUB_TOKEN" }, { send, redact: String }), sentAt };
}

test.each([403, 429])("a POST that meets a rate limit with %i is sent again after Retry-After", async (status) => {
  const { api, sentAt } = apiAnswering({ status, headers: { "retry-after": "0.05" } }, { status: 201 });
  await api.write("POST", "/statuses", {});
  expect(sentAt).toHaveLength(2);
  expect(sentAt[1] - sentAt[0]).toBeGreaterThan(45);
});

test.each([
  ["lasts", { "retry-after": "0" }, 4, /rate limit.*in 1 minute/],
  [
    "ends in an hour",
    { "x-ratelimit-remaining": "0", "x-ratelimit-reset": Date.now() / 1000 + 3600 },
    1,
    /in \d\d minutes/,
  ],
  ["is none, but a missing permission", { "x-ratelimit-remaining": "12" }, 1, /is allowed to do this/],
])("a rate limit that %s fails the call", async (_, headers, tries, hint) => {
  const { api, sentAt } = apiAnswering({ status: 403, headers });
  await expect(api.get("/pulls")).rejects.toMatchObject({ diagnostics: [{ hint: expect.stringMatching(hint) }] });
  expect(sentAt).toHaveLength(tries);
});

test("the status does not stay pending after a rate limit, nor when the comment cannot be posted", async () => {
  const { records, plan } = await openCompany();
  const request = records.open("contractors", contractorsGet("100"));
  const limits = [[403, { message: "You have exceeded a secondary rate limit" }, { "retry-after": "0" }]];
  records.intercept = (call) => /^POST .*comments/.test(call) && limits.pop();
  await passes(plan(request));
  expect(records.checks.at(-1).state).toBe("passed");

  records.intercept = (call) => call.includes("/comments") && 403;
  await expect(plan(request)).rejects.toThrow("403");
  expect(records.checks.at(-1)).toMatchObject({ state: "failed", description: expect.stringContaining("again") });
});

test("a GitLab with its own certificate authority is trusted through CI_SERVER_TLS_CA_FILE", async () => {
  const { variables, plan } = await openCompany(onGitlab);
  const tls = selfSigned();
  const { url } = await listen(() => [200, { iid: 1, state: "closed" }], tls);
  const env = { ...variables({ id: 1 }), CI_API_V4_URL: url.replace("http:", "https:") };
  const CI_SERVER_TLS_CA_FILE = join(folderWith({ "ca.pem": tls.cert }), "ca.pem");
  expect((await passes(plan(null, { env: { ...env, CI_SERVER_TLS_CA_FILE } }))).log).toContain("Nothing to plan");
});

test.each([
  [[], "dimsync plan"],
  [["./access/"], "dimsync plan"],
  [["access/staging/"], "dimsync plan (staging)"],
  [["staging"], expect.stringMatching(/^dimsync plan \(staging-\w{6}\)$/)],
])("the paths %j have the status %s", (paths, check) => {
  expect(deploymentOf(paths).check).toEqual(check);
});

test("different paths never share a name, and each name fits a label", () => {
  const paths = ["access/a-b", "access/a/b", "access/A-B", "a-b", "access/店", "access/舗", `access/${"x".repeat(80)}`];
  const labels = paths.map((path) => deploymentOf([path]).label);
  expect(new Set(labels).size).toBe(paths.length);
  for (const label of labels) expect(label).toMatch(/^[a-z0-9-]{1,50}$/);
});

test.each([".", "..", "access/../..", "/etc", ".github", "node_modules/x", "vendor", "*"])(
  "a job takes no path %s",
  (path) => {
    expect(() => deploymentOf([path])).toThrow("A job cannot take the path");
  },
);
