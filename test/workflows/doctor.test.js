import { expect, test } from "vitest";
import { doctor } from "../../src/workflows/doctor.js";
import { portalWith } from "../portal/servers.js";
import { dimsync } from "../support/command.js";
import { asApplication, connectionTo, openSandbox, variablesFor } from "../support/portal.js";

async function troubleWith(connection) {
  const { ok, checks } = await doctor({ connection });
  const trouble = checks.filter(({ status }) => status !== "ok");
  expect(trouble.filter(({ advice }) => !advice)).toEqual([]);
  expect(ok).toBe(trouble.every(({ status }) => status === "warning"));
  return Object.fromEntries(trouble.map(({ name, status }) => [name, status]));
}

test.each([
  {},
  { ids: "string", emptyList: "bare", dimensionEnvelope: "bare", dormantInAccess: "hidden", regularCanEdit: "stored" },
])("a sound portal passes by reading alone: %j", async (switches) => {
  const portal = await openSandbox({ switches });
  expect(await troubleWith(connectionTo(portal))).toEqual({});
  expect(new Set(portal.requests.map(({ method }) => method))).toEqual(new Set(["GET"]));
});

test.each([
  ["a wrong token", {}, (portal) => connectionTo(portal, { token: "wrong" }), { "sign-in": "failed" }],
  ["a wrong path", {}, (portal) => connectionTo(portal, { url: `${portal.url}/bi` }), { "sign-in": "failed" }],
  ["a bad URL", {}, (portal) => connectionTo(portal, { url: "bi" }), { settings: "failed" }],
  ["a login page", { faults: [{ kind: "html", times: 0 }] }, connectionTo, { "sign-in": "failed" }],
  ["no user management", { switches: { userManagement: false } }, asApplication, { user: "warning" }],
  [
    "a broken filter",
    { faults: [{ kind: "html", path: "/api/dimension_value?" }] },
    connectionTo,
    { filters: "failed" },
  ],
  ["closed membership", { switches: { membership: "refused" } }, connectionTo, { user_group_member: "warning" }],
  [
    "a cut list",
    { faults: [{ kind: "short-list", path: "user_dimension_value" }] },
    connectionTo,
    { user_dimension_value: "failed" },
  ],
  [
    "a Power User",
    {},
    (portal) => connectionTo(portal, { token: portal.tokenFor("maria.keller") }),
    { user: "warning", "all=Y": "warning", "dimension/access": "warning" },
  ],
])("%s is reported with advice", async (_, sandbox, connect, expected) => {
  expect(await troubleWith(connect(await openSandbox(sandbox)))).toEqual(expected);
});

test.each(["test.user", "john.powers"])("%s, who can edit nothing, fails", async (name) => {
  const portal = await openSandbox();
  expect(Object.values(await troubleWith(connectionTo(portal, { token: portal.tokenFor(name) })))).toContain("failed");
});

test("a list that is cut without saying so is caught by dimension/access", async () => {
  const portal = await openSandbox();
  const url = await portalWith(portal, { "/api/user_dimension": [] });
  expect(await troubleWith(connectionTo(portal, { url }))).toEqual({ "dimension/access": "failed" });
});

test("the summary names nobody and nothing, even where the portal's errors do", async () => {
  const portal = await openSandbox({
    faults: [{ kind: "status", status: 403, path: "user_group_member", message: "Not for ann" }],
  });
  const { code, stdout } = await dimsync(["doctor"], { env: variablesFor(portal) });
  const [advice, summary] = stdout.split("Summary for a bug report");
  expect([code, advice]).toEqual([0, expect.stringContaining("Not for ann")]);
  expect(summary).toContain("user_group_member: warning; portal-refused (403)");
  expect(summary).not.toMatch(/\bann\b|127\.0|Region|maria|Sales|sandbox-token/);
});
