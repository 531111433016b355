import { describe, expect, test } from "vitest";
import { retryAfterMs } from "../../src/portal/throttle.js";
import { manifestOf } from "../support/folder.js";
import { asApplication, connectionTo, writesTo } from "../support/portal.js";
import { scene } from "../support/scene.js";
import { portalWith } from "./servers.js";

const sent = (portal) => writesTo(portal).map(({ method, path, body }) => [method, path, body ?? null]);

test("edit is read as Yes or No, and written as Y or N", async () => {
  const { portal, apply } = await scene(
    { "ann/Region": "all edit" },
    { "ann/Region": "all edit", "bob/Region": "all edit" },
  );
  await apply();
  const body = { user: 22, dimension: 1, edit_access: "Y", scope_of_access: "All Dimension Values" };
  expect(sent(portal)).toEqual([["POST", "/api/user_dimension", body]]);
});

test("a PUT carries both fields, and goes to the row's id rather than the holder's", async () => {
  const { portal, apply } = await scene({ "ann/Region": "empty edit" }, { "ann/Region": "all edit" });
  await apply();
  const body = { edit_access: "Y", scope_of_access: "All Dimension Values" };
  expect(sent(portal)).toEqual([["PUT", "/api/user_dimension/id/500", body]]);
});

test("a value is posted only once the scope is specific, and the mapping that it makes is not posted again", async () => {
  const { portal, apply } = await scene({ "ann/Region": "all" }, { "ann/Region": "EMEA", "bob/Region": "EMEA" });
  await apply();
  expect(writesTo(portal).map(({ method, path, status }) => `${method} ${path} ${status}`)).toEqual([
    "POST /api/user_dimension_value 201",
    "PUT /api/user_dimension/id/500 200",
    "POST /api/user_dimension_value 201",
  ]);
});

test("a plan is made from the stored rows, never from computed access", async () => {
  const { portal, plan } = await scene({ "managers/Region": "EMEA" }, { "ann/Region": "EMEA" });
  expect((await plan()).changes.map(({ action, holder }) => `${action} ${holder.name}`)).toEqual([
    "revoke managers",
    "grant ann",
  ]);
  expect(writesTo(portal)).toEqual([]);
});

test("the grant of an Admin, whom all_users leaves out, is still seen", async () => {
  const data = {
    version: 1,
    users: [{ id: 1, username: "root", type: "administrator" }],
    dimensions: [{ id: 1, name: "Region" }],
    mappings: [{ id: 7, kind: "user", holder: 1, dimension: 1, scope: "all", edit: false }],
  };
  const { plan } = await scene({}, manifestOf({ name: "Region", grants: [] }), { data });
  expect((await plan()).calls).toMatchObject([{ method: "DELETE", path: "/api/user_dimension/id/7" }]);
});

test.each(["dimensions", "filters"])("the list of dimensions is found under the key %s", async (key) => {
  const { portal, plan } = await scene({}, manifestOf({ name: "Region", grants: [] }));
  const url = await portalWith(portal, { "/api/dimension": { errors: [], [key]: [{ id: 1, name: "Region" }] } });
  expect((await plan({ connection: connectionTo(portal, { url }) })).dimensions).toHaveLength(1);
});

describe("requests", () => {
  test("a plan with no changes makes eight, and one more to sign in", async () => {
    const { portal, plan } = await scene({ "ann/Region": "EMEA" }, { "ann/Region": "EMEA" });
    await plan({ connection: asApplication(portal) });
    expect(portal.requests).toHaveLength(9);
  });

  test("--dimension changes only that dimension, and with no changes reads no other", async () => {
    const { portal, apply, state } = await scene({ "bob/City": "all" }, { "ann/Region": "EMEA" });
    await apply({ dimensions: ["region"] });
    portal.requests.length = 0;
    await apply({ dimensions: ["region"] });
    const lists = portal.requests.filter(({ method, path }) => method === "GET" && /_dimension|_value/.test(path));
    expect(new Set(lists.map(({ path }) => path.split("?")[1]))).toEqual(new Set(["dimension=1"]));
    expect(state()).toEqual({ "bob/City": "all", "ann/Region": "EMEA" });
  });

  test.each(["Regoin", "City"])("--dimension %s, which no manifest lists, is an error", async (name) => {
    const { plan } = await scene({}, manifestOf({ name: "Region", grants: [] }));
    await expect(plan({ dimensions: [name] })).rejects.toMatchObject({ code: "unknown-dimension" });
  });
});

describe("with fewer rights", () => {
  test("a manifest of ids works where every look-up is refused, and the plan still has names", async () => {
    const manifest = manifestOf({
      id: 1,
      grants: [{ groups: [{ id: 11 }], users: [{ id: 22 }], values: [{ id: 102 }] }],
    });
    const { apply, state } = await scene({ "ann/Region": "EMEA" }, manifest, { switches: { lookups: "refused" } });
    const { ok, plan } = await apply({ dimensions: ["id:1"] });
    expect([ok, state()]).toEqual([true, { "managers/Region": "APAC", "bob/Region": "APAC" }]);
    expect(plan.changes.at(-1)).toMatchObject({ holder: { name: "ann" }, removed: [{ name: "EMEA" }] });
  });

  test.each(["cut", "refused"])(
    "where whole lists are %s, a dimension out of reach is never taken as empty",
    async (unfilteredLists) => {
      const live = { "ann/Region": "all edit", "bob/City": "all" };
      const { portal, drift } = await scene(live, manifestOf({ name: "City", grants: [] }), {
        switches: { unfilteredLists },
      });
      const connection = connectionTo(portal, { token: portal.tokenFor("ann") });
      await expect(drift({ connection })).rejects.toMatchObject({ code: "portal-refused" });
    },
  );

  test.each(["cut", "refused"])(
    "where whole lists are %s, a Power User manages their own dimension",
    async (unfilteredLists) => {
      const grants = [
        { users: [{ id: 21 }], scope: "all", edit: true },
        { groups: "sales", values: "APAC" },
      ];
      const { portal, apply } = await scene({ "ann/Region": "all edit" }, manifestOf({ name: "Region", grants }), {
        switches: { unfilteredLists },
      });
      expect((await apply({ connection: connectionTo(portal, { token: portal.tokenFor("ann") }) })).ok).toBe(true);
    },
  );
});

describe("a mapping list", () => {
  const ROW = { id: 1, user: 21, dimension: 1, edit_access: "No", scope_of_access: "All Dimension Values" };

  async function planWith(reply) {
    const { portal, plan } = await scene({}, { "ann/Region": "all" });
    return plan({
      connection: connectionTo(portal, { url: await portalWith(portal, { "/api/user_dimension": reply }) }),
    });
  }

  test.each([
    ["with ids as text", { user_dimensions: [{ ...ROW, id: "1", user: "21", dimension: "1" }] }],
    ["with a true total", { user_dimensions: [ROW], amount: "1", resultCode: 0, next: null }],
    ["behind a byte-order mark", (_, response) => response.end(`\ufeff${JSON.stringify([ROW])}`)],
  ])("%s is understood", async (_, reply) => {
    expect((await planWith(reply)).calls).toEqual([]);
  });

  test.each([
    ["that is empty text", (_, response) => response.end()],
    ["that is cut-off JSON", (_, response) => response.end('{"user_dimensions":[')],
    ["that is XML", (_, response) => response.end("<?xml version='1.0'?><user_dimensions/>")],
    ["that is an empty object", {}],
    ["that is null inside", { user_dimensions: null }],
    ["of something else", { group_dimensions: [] }],
    ["that admits an error", { user_dimensions: [], status: "ERROR" }],
    ["with a larger total", { user_dimensions: [ROW], meta: { total: 2 } }],
    ["with a next page", { user_dimensions: [ROW], links: { next: "/page/2" } }],
    ["with an unknown scope", { user_dimensions: [{ ...ROW, scope_of_access: "Some" }] }],
    ["with an unknown edit flag", { user_dimensions: [{ ...ROW, edit_access: "N/A" }] }],
    ["with a row that has no id", { user_dimensions: [{ ...ROW, id: undefined }] }],
    ["with an id that is a path", { user_dimensions: [{ ...ROW, id: "1/../../user" }] }],
  ])("%s is an error, never an empty list", async (_, reply) => {
    await expect(planWith(reply)).rejects.toMatchObject({ code: "bad-reply" });
  });

  test("with two mappings for one holder is refused", async () => {
    await expect(planWith([ROW, { ...ROW, id: 2 }])).rejects.toMatchObject({ code: "doubled-mapping" });
  });
});

test.each([
  ["2", 2000],
  ["Thu, 01 Jan 1970 00:00:15 GMT", 5000],
  ["Thu, 01 Jan 1970 00:00:01 GMT", 0],
  ["soon", null],
  [undefined, null],
])("Retry-After: %s", (header, ms) => {
  expect(retryAfterMs(header, 10_000)).toBe(ms);
});
