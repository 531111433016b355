import { describe, expect, test } from "vitest";
import { doctor } from "../../src/workflows/doctor/doctor.js";
import { gatewayTo, portalWith } from "../portal/servers.js";
import { dimsync } from "../support/command.js";
import { folderWith, manifestOf } from "../support/folder.js";
import { asApplication, connectionTo, openSandbox, variablesFor } from "../support/portal.js";
import { scene } from "../support/scene.js";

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
  [
    "closed membership",
    { switches: { membership: "refused" } },
    connectionTo,
    { user_group_member: "warning", "all=Y": "warning" },
  ],
  [
    "a refused all=Y",
    { faults: [{ kind: "status", status: 403, path: "all=Y", times: 0 }] },
    connectionTo,
    { "all=Y": "warning" },
  ],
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
  expect(await troubleWith(connectionTo(portal, { url }))).toEqual({
    "dimension/access": "failed",
    "all=Y": "warning",
  });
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

async function checksOf(portal, connection = {}, more = {}) {
  const { checks } = await doctor({ connection: connectionTo(portal, connection), ...more });
  return Object.fromEntries(checks.map((check) => [check.name, check]));
}

test("the summary has the fields of every row, however long, and no key that may be a name", async () => {
  const portal = await openSandbox();
  const long = "parent_segment_value_id_2_of_the_Combined_dimension_in_this_release";
  const many = Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`f${at}`, at]));
  const groups = [
    { id: 1, name: "A" },
    { id: 2, name: null, ...many, [long]: "7", "ann@example.com": 1 },
  ];
  const { user_group } = await checksOf(portal, { url: await portalWith(portal, { "/api/user_group": groups }) });
  expect(user_group.summary).toMatch(/^2 rows in a bare list; fields id \(number\), name \(null or string\), f0 /);
  expect(user_group.summary).toContain(`f39 (number in 1), ${long} (string in 1), 1 other`);
});

test("rows of a deleted value or holder are a note with names", async () => {
  const portal = await openSandbox();
  portal.change((data) => {
    data.values = data.values.filter(({ name }) => name !== "EMEA");
    data.groups = data.groups.filter(({ name }) => name !== "Sales Group");
  });
  const { ok, checks } = await doctor({ connection: connectionTo(portal) });
  const { notes } = checks.find(({ name }) => name === "deleted names");
  expect(ok).toBe(true);
  expect(notes[0]).toMatch(/^On Region, .*group Regional Managers has a deleted value \(id 1204\)/);
  expect(notes).toContain("On Product Line, a deleted group (id 53) has a grant.");
});

test("a malformed row is a warning, until a manifest lists its dimension", async () => {
  const faults = [{ kind: "malformed-row", path: "/api/user_dimension_value", dimension: 53, times: 0 }];
  const portal = await openSandbox({ faults });
  const { "malformed rows": check, ...others } = await checksOf(portal);
  expect(check).toMatchObject({ status: "warning", advice: expect.stringMatching(/^Region: .*dimension_value/) });
  expect(Object.values(others).filter(({ status }) => status === "failed")).toEqual([]);
  const paths = [folderWith({ "region.yaml": manifestOf({ name: "Region", grants: [] }) })];
  expect((await checksOf(portal, {}, { paths }))["malformed rows"].status).toBe("failed");
});

test.each(["shown", "id", "phrase"])("a user map is found where the portal's field is %s", async (userMapFlag) => {
  const { notes } = (await checksOf(await openSandbox({ switches: { userMapFlag } })))["user maps"];
  expect(notes).toEqual([expect.stringContaining("seems to feed Sales Territory.")]);
});

test("a gateway's page fails the sign-in, and a clock that is off is a warning", async () => {
  const portal = await openSandbox();
  const blocked = await checksOf(portal, { url: await gatewayTo(portal, () => ({ status: 403, body: "<html>" })) });
  expect(blocked["sign-in"]).toMatchObject({ status: "failed", summary: "gateway-refused" });
  const ahead = async (_, forward) => ({
    ...(await forward()),
    headers: { date: new Date(Date.now() + 3_600_000).toUTCString() },
  });
  const { clock } = await checksOf(portal, { url: await gatewayTo(portal, ahead) });
  expect(clock).toMatchObject({ status: "warning", summary: "60 minutes ahead" });
});

test("a sign-in is not confirmed by refusals alone", async () => {
  const portal = await openSandbox();
  const checks = await checksOf(portal, { url: await gatewayTo(portal, () => ({ status: 403, body: "{}" })) });
  expect(checks["sign-in"]).toMatchObject({ status: "warning", advice: expect.stringContaining("DIMSYNC_HEADERS") });
});

test("a portal that pages its lists is told so", async () => {
  const { user } = await checksOf(await openSandbox({ switches: { pageSize: 5 } }));
  expect(user).toMatchObject({ status: "failed", advice: expect.stringContaining("splits lists into pages") });
});

describe("all=Y is compared with the grants, and tells", () => {
  /** Ann's group inherits countries and has EMEA. She has APAC herself. */
  const LIVE = { "managers/Region": "EMEA", "managers/Country": "inherited", "ann/Region": "APAC" };

  async function computed(live, switches, manifest = manifestOf({ name: "Region", grants: [] })) {
    const { portal, options } = await scene(live, manifest, { switches });
    return (await checksOf(portal, {}, { paths: options.paths }))["all=Y"];
  }

  test.each([
    ["holder", "groups inherit from their own grants"],
    ["person", "groups inherit from all that each member sees"],
  ])("that groups inherit from the %s", async (inheritFrom, words) => {
    const { status, summary, notes } = await computed(LIVE, { valueParent: "shown", inheritFrom });
    expect([status, summary]).toEqual(["ok", expect.stringContaining(`from the portal on 2 dimensions; ${words}`)]);
    expect(notes[0]).toMatch(/^Country lies under Region\. The parents of its (\d) values: \1 told by the portal/);
  });

  test.each([
    [{ EMEA: ["France"], APAC: ["Japan"] }, "ok", "hierarchy from the manifest on 1 dimension"],
    [{ APAC: ["France"], EMEA: ["Japan"] }, "warning", "hierarchy unknown on 2 dimensions"],
  ])("whether a declared hierarchy holds: %j", async (values, status, words) => {
    const manifest = JSON.stringify({ version: 1, hierarchy: [{ dimension: "Country", parent: "Region", values }] });
    expect(await computed(LIVE, {}, manifest)).toMatchObject({ status, summary: expect.stringContaining(words) });
  });

  test("nothing of how groups inherit, where a cascade hides it", async () => {
    const live = { ...LIVE, "cy/Region": "EMEA" };
    const { summary } = await computed(live, { valueParent: "shown", inheritFrom: "holder", cascade: "values" });
    expect(summary).toContain("nobody's access shows how groups inherit");
  });

  test("of access that no grant explains", async () => {
    expect(await computed({ "ann/Region": "APAC" }, { valueParent: "shown", cascade: "values" })).toMatchObject({
      status: "warning",
      summary: expect.stringContaining("no grant explains on 2 dimensions, 2 of them by cascade"),
      advice: expect.stringContaining("more of Country than the grants explain, such as Japan to ann"),
    });
  });
});
