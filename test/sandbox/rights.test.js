import { expect, onTestFinished, test, vi } from "vitest";
import { applicationClient, client, getToken, ids, openPortal } from "./open-portal.js";

test("each token works in its own header only", async () => {
  const { portal } = await openPortal();
  const { token, expires } = (await getToken(portal)).body;
  expect(expires).toMatch(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/);
  expect((await client(portal, { token }).get("user")).status).toBe(200);
  for (const headers of [{}, { token: portal.token }, { authorization: `Bearer ${token}` }]) {
    expect(await client(portal, headers).get("user")).toMatchObject({ status: 401, body: { message: "Unauthorized" } });
  }
});

test.each([{ application_id: "x" }, { application_key: "x" }, { user: "nobody" }, { user: "gone" }])(
  "get_token refuses %j",
  async (fields) => {
    const { portal } = await openPortal();
    expect((await getToken(portal, fields)).status).toBe(401);
  },
);

test("an application token has its user's rights and ends after 15 minutes", async () => {
  const { portal, api } = await openPortal();
  const pat = await applicationClient(portal, { user: "pat" });
  expect((await pat.get("user")).status).toBe(403);
  vi.setSystemTime(Date.now() + 15 * 60_000);
  onTestFinished(() => vi.useRealTimers());
  expect(await pat.get("dimension")).toMatchObject({ status: 412, body: { message: "Session expired" } });
  expect((await api.get("dimension")).status).toBe(200);
});

test("a disabled user's personal token is refused", async () => {
  const { as } = await openPortal();
  expect((await as("gone").get("dimension_value")).status).toBe(401);
});

test("data with no administrator gets a built-in one who is in no list", async () => {
  const { api, portal } = await openPortal({}, { data: { version: 1 } });
  expect((await api.get("user")).body).toEqual({ users: [] });
  expect((await getToken(portal)).status).toBe(200);
});

test("a Power User acts only where they have edit, and their lists are cut in silence", async () => {
  const { as } = await openPortal();
  const pat = as("pat");
  expect(ids(await pat.rows("group_dimension"))).toEqual([1, 2]);
  expect(await pat.rows("group_dimension?dimension=21")).toEqual([]);
  expect((await pat.post("user_dimension", { user: 4, dimension: 20 })).status).toBe(201);
  const refused = [
    await pat.post("user_dimension", { user: 4, dimension: 21 }),
    await pat.get("dimension/access/id/21"),
    await pat.get("group_dimension/id/3"),
    await pat.put("group_dimension/id/3", {}),
    await pat.delete("group_dimension/id/3"),
  ];
  expect(refused.map((reply) => reply.status)).toEqual([403, 403, 403, 403, 403]);
});

test("a Power User can lock themselves out", async () => {
  const { as } = await openPortal();
  expect((await as("pat").put("group_dimension/id/1", { edit_access: "N" })).status).toBe(200);
  expect((await as("pat").put("group_dimension/id/1", { edit_access: "Y" })).status).toBe(403);
});

test("a Regular user is refused even with edit, and lists only the values they see", async () => {
  const { api, as } = await openPortal();
  await api.put("user_dimension/id/1", { edit_access: "Y" });
  for (const path of ["group_dimension", "user_dimension_value", "dimension/access/id/20", "user_group", "user"]) {
    expect((await as("reg").get(path)).status, path).toBe(403);
  }
  expect(ids(await as("reg").rows("dimension_value?dimension=21"))).toEqual([110]);
});
