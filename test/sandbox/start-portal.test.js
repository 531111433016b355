import { expect, test } from "vitest";
import { startPortal } from "../../src/sandbox/start-portal.js";
import { client, openPortal, smallData } from "./open-portal.js";

test("the look-up lists have the fields that clients read", async () => {
  const { api } = await openPortal();
  expect((await api.get("user")).body.users[3]).toEqual({
    ...{ id: 4, username: "gone", first_name: null, last_name: null },
    ...{ type: "regular", email: null, enabled: "N", ldap: "N" },
  });
  expect((await api.get("user_group")).body.user_groups[0]).toMatchObject({ id: 10, name: "Editors" });
  expect((await api.get("user_group_member?group=12")).body).toEqual({
    user_group_members: [{ id: 3, user: 5, group: 12 }],
  });
  expect((await api.get("dimension_value?dimension=20")).body.dimension_values).toEqual([
    { id: 100, dimension: 20, name: "EMEA", key_value_varchar: "EMEA", visible_in_dashboard: "Y" },
    { id: 101, dimension: 20, name: "APAC", key_value_varchar: "ap", visible_in_dashboard: "Y" },
  ]);
});

test("the reply is XML unless JSON is asked for", async () => {
  const { portal } = await openPortal({}, { data: { version: 1, groups: [{ id: 1, name: "R&D" }] } });
  const { body } = await client(portal, { authorization: `Bearer ${portal.token}`, accept: "*/*" }).get("user_group");
  expect(body).toMatch(/^<\?xml .*<user_groups><item><id>1<\/id><name>R&#38;D<\/name>/);
});

test("bad requests get an error status and leave the portal running", async () => {
  const { api, portal } = await openPortal();
  await api.post("user_dimension", "{not json");
  await api.post("user_dimension", "null");
  await api.post("user_dimension", " ".repeat(2 * 1024 * 1024));
  await api.get("user_dimension?user=pat");
  await api.get("constructor");
  await api.put("user_dimension_value/id/1", {});
  await api.post("user_dimension/id/1", {});
  await api.get("user");
  expect(portal.requests.map((request) => request.status)).toEqual([400, 400, 413, 400, 404, 405, 405, 200]);
});

test("onWrite hears each change once it is in place, and nothing else", async () => {
  const { api, portal } = await openPortal();
  const heard = [];
  portal.onWrite(() => heard.push([...portal.sees("user", 4)]));
  const grant = { user: 4, dimension: 20, dimension_value: 100 };
  await api.post("user_dimension_value", grant);
  await api.post("user_dimension_value", grant);
  await api.put("user_dimension/id/2", {});
  await api.delete("user_dimension/id/2");
  expect(heard).toEqual([[100], []]);
});

test("close rethrows a listener's error", async () => {
  const portal = await startPortal();
  portal.onWrite(() => {
    throw new Error("promise broken");
  });
  await client(portal, { authorization: `Bearer ${portal.token}` }).delete("group_dimension/id/1");
  await expect(portal.close()).rejects.toThrow("promise broken");
});

test("neither the data given nor a snapshot is shared with the portal", async () => {
  const data = smallData();
  const { api, portal } = await openPortal({}, { data, record: false });
  await api.put("group_dimension/id/1", {});
  portal.snapshot().users[0].username = "changed";
  expect(data).toEqual(smallData());
  expect([portal.snapshot().users[0].username, portal.requests]).toEqual(["root", []]);
});

test("latencyMs holds each request", async () => {
  const { api } = await openPortal({}, { latencyMs: 150 });
  const start = performance.now();
  await api.get("user");
  expect(performance.now() - start).toBeGreaterThan(145);
});

test("a port in use is named", async () => {
  const { portal } = await openPortal();
  const { hostname, port } = new URL(portal.url);
  expect(hostname).toBe("127.0.0.1");
  await expect(startPortal({ port: Number(port) })).rejects.toThrow(`Port ${port} is in use`);
});

test("in the built-in company, Regional Managers inherit down to their regions' cities", async () => {
  const { portal } = await openPortal({}, { data: undefined });
  const seen = portal.sees("group", 60);
  const names = portal.snapshot().values.flatMap((value) => (seen.has(value.id) ? value.name : []));
  expect(names).toEqual(expect.arrayContaining(["EMEA", "LATAM", "Switzerland", "Zürich", "São Paulo"]));
  expect(names).not.toContain("Tokyo");
  expect(portal.application.user).toBe("admin");
});
