import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { largeCompany } from "../support/large-company.js";
import { applicationClient, ids, openPortal } from "./open-portal.js";

const withId = (list, id) => list.find((entry) => entry.id === id);

test("a change shows in long lists, which are cached, and in the data file", async () => {
  const dataFile = join(folderWith(), "portal.json");
  const { api, portal } = await openPortal({}, { data: largeCompany({ scale: 0.1 }), dataFile });
  await api.get("user");
  portal.change((data) => Object.assign(data.users[20], { username: "renamed" }));
  expect((await api.rows("user"))[20].username).toBe("renamed");
  expect(JSON.parse(readFileSync(dataFile, "utf8")).users[20].username).toBe("renamed");
});

test("joining a group and moving a value change what someone sees", async () => {
  const { portal } = await openPortal();
  portal.change((data) => {
    data.users.push({ id: 9, username: "new" });
    data.members.push({ user: 9, group: 11 });
  });
  expect(portal.sees("user", 9)).toEqual(new Set([100, 110, 120]));
  portal.change((data) => Object.assign(withId(data.values, 111), { parent: 100 }));
  expect(portal.sees("user", 9)).toEqual(new Set([100, 110, 111, 120, 121]));
});

test("a deleted row's id is never used again", async () => {
  const { api, portal } = await openPortal();
  const row = { kind: "group", holder: 10, dimension: 20, scope: "all", edit: false };
  const highest = Math.max(...ids(await api.rows("group_dimension")));
  portal.change((data) => data.mappings.splice(0));
  expect(() => portal.change((data) => data.mappings.push({ ...row, id: highest }))).toThrow("has been used before");
  portal.change((data) => data.mappings.push(row));
  await api.post("group_dimension", { group: 11, dimension: 20 });
  const [first, second] = ids(await api.rows("group_dimension"));
  expect(first).toBeGreaterThan(highest);
  expect(second).toBeGreaterThan(first);
});

test("tokens outlive a rename, and end when their user is disabled", async () => {
  const { as, portal } = await openPortal();
  const clients = [as("pat"), await applicationClient(portal, { user: "pat" })];
  const statuses = () => Promise.all(clients.map(async ({ get }) => (await get("dimension")).status));
  portal.change((data) => Object.assign(withId(data.users, 2), { username: "patricia" }));
  expect(await statuses()).toEqual([200, 200]);
  portal.change((data) => Object.assign(withId(data.users, 2), { enabled: false }));
  expect(await statuses()).toEqual([401, 401]);
});

test("a compound dimension gives the combinations of what someone sees, with no grant", async () => {
  const { portal } = await openPortal();
  portal.change((data) => {
    data.dimensions.push({ id: 30, name: "Region and country", combines: [20, 21] });
    data.values.push({ id: 300, dimension: 30, name: "Both", combines: [101, 110] });
    data.values.push({ id: 301, dimension: 30, name: "Only one", combines: [101, 111] });
  });
  expect(portal.sees("user", 3)).toEqual(new Set([100, 101, 110, 120, 300]));
});

test.each([
  [[20, 99], "combines 99, which is not in dimensions"],
  [[20, 30], "its chain of parts is a loop"],
  [[20], "combines must be a list of two ids"],
])("a dimension that combines %j is refused, and changes nothing", async (combines, message) => {
  const { portal } = await openPortal();
  const before = portal.snapshot();
  expect(() => portal.change((data) => data.dimensions.push({ id: 30, name: "Odd", combines }))).toThrow(message);
  expect(portal.snapshot()).toEqual(before);
});

test("the large company is the same for a seed, and has its stated size", () => {
  const { users, groups, values } = largeCompany();
  expect([users.length, groups.length, values.filter(({ dimension }) => dimension === 3).length]).toEqual([
    3000, 60, 800,
  ]);
  expect(largeCompany({ scale: 0.1 })).toEqual(largeCompany({ scale: 0.1 }));
  expect(largeCompany({ scale: 0.1, seed: 2 })).not.toEqual(largeCompany({ scale: 0.1 }));
});
