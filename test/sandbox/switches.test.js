import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { parseSwitch, SWITCH_CHOICES } from "../../src/sandbox/switches.js";
import { ALL, applicationClient, getToken, INHERITED, ids, openPortal } from "./open-portal.js";

const LOOKUPS = ["user", "user_group", "user_group_member", "dimension", "dimension_value"];
const statuses = (replies) => replies.map((reply) => reply.status);
const style = ({ body }) => (body === "" ? "" : Object.keys(body).join());

/** For each switch: a probe, then what it finds under each choice in turn. */
const parentFields = (row) => Object.fromEntries(Object.entries(row).filter(([name]) => name.includes("parent")));

function valuesWithParents({ api, portal }) {
  portal.switches.valueParent = "shown";
  return api.rows("dimension_value");
}

const PROBES = {
  dormantRows: [
    async ({ api }) => {
      await api.put("group_dimension/id/2", { scope_of_access: ALL });
      await api.delete("user_dimension/id/1");
      return [ids(await api.rows("group_dimension_value")), ids(await api.rows("user_dimension_value"))];
    },
    [
      [1, 2, 3],
      [1, 2],
    ],
    [[2], [2]],
  ],
  dormantInAccess: [
    async ({ api }) => ids((await api.rows("dimension/access/id/20")).direct_group_values),
    [11, 10],
    [11],
  ],
  inheritFrom: [async ({ api }) => (await api.rows("user_dimension_value?all=Y&user=3")).length, 4, 6],
  ids: [
    async ({ api }) => Object.values(await api.rows("group_dimension_value/id/1")),
    [1, 11, 20, 100],
    ["1", "11", "20", "100"],
  ],
  emptyList: [async ({ api }) => (await api.get("user_dimension?user=1")).body, { user_dimensions: [] }, []],
  duplicateStatus: [
    async ({ api }) =>
      statuses([
        await api.post("user_dimension", { user: 3, dimension: 20 }),
        await api.post("user_dimension_value", { user: 3, dimension: 20, dimension_value: 101 }),
      ]),
    ...[400, 409, 500].map((status) => [status, status]),
  ],
  refusedScopeStatus: [
    async ({ api }) =>
      statuses([
        await api.put("user_dimension/id/1", { scope_of_access: INHERITED }),
        await api.post("group_dimension_value", { group: 10, dimension: 20, dimension_value: 100 }),
      ]),
    ...[400, 409, 422, 500].map((status) => [status, status]),
  ],
  missingRowStatus: [async ({ api }) => (await api.delete("user_dimension_value/id/77")).status, 404, 400, 200, 500],
  createReply: [
    async ({ api }) => style(await api.post("user_dimension", { user: 4, dimension: 20 })),
    ...["user_dimension", "", "resultCode"],
  ],
  writeReply: [
    async ({ api }) => [await api.put("user_dimension/id/1", {}), await api.delete("user_dimension/id/1")].map(style),
    ...["user_dimension", "", "resultCode"].map((keys) => [keys, keys]),
  ],
  expiredStatus: [
    async ({ portal }) => {
      const application = await applicationClient(portal);
      portal.expireTokens();
      return (await application.get("user")).status;
    },
    412,
    401,
  ],
  dimensionParent: [async ({ api }) => (await api.rows("dimension"))[1].parent_dimension, 20, undefined],
  dimensionEnvelope: [async ({ api }) => style(await api.get("dimension")), "dimensions", "data", "0,1,2,3"],
  userMapFlag: [
    async ({ api }) => Object.entries((await api.rows("dimension"))[3]).filter(([name]) => name.includes("map")),
    [],
    [["user_map", "Y"]],
    [["user_map_dataset_id", 77]],
    [["has_access_map_ind", "Has Access Map"]],
  ],
  parallelWrites: [
    async ({ api }) => {
      const post = (value) => api.post("user_dimension_value", { user: 4, dimension: 21, dimension_value: value });
      await Promise.all(["user", "user"].map(api.get));
      const replies = await Promise.all([110, 111].map(post));
      return [...statuses(replies), (await api.rows("user_dimension_value?user=4&dimension=21")).length];
    },
    [201, 201, 2],
    [201, 201, 1],
  ],
  valueParent: [async ({ api }) => (await api.rows("dimension_value"))[2].parent_dimension_value, undefined, 100],
  valueParentBy: [async (sandbox) => (await valuesWithParents(sandbox))[2].parent_dimension_value, 100, "EMEA"],
  parentField: [
    async (sandbox) =>
      [(await sandbox.api.rows("dimension"))[1], (await valuesWithParents(sandbox))[2]].map(parentFields),
    [{ parent_dimension: 20 }, { parent_dimension_value: 100 }],
    [{ parent_id: 20 }, { parent_id: 100 }],
  ],
  noParent: [
    async (sandbox) =>
      [(await sandbox.api.rows("dimension"))[0], (await valuesWithParents(sandbox))[0]].map(parentFields),
    [{ parent_dimension: null }, { parent_dimension_value: null }],
    [{}, {}],
  ],
  cascade: [
    async ({ api, portal }) => {
      portal.change((data) => data.users.push({ id: 9, username: "new" }));
      await api.post("user_dimension_value", { user: 9, dimension: 20, dimension_value: 101 });
      const seen = await api.rows("user_dimension_value?all=Y&user=9");
      return [seen.map((row) => row.dimension_value), (await api.rows("user_dimension?user=9")).length];
    },
    [[101], 1],
    [[101, 111, 121], 1],
    [[101, 111, 121], 3],
  ],
  numericKey: [
    async ({ api }) => {
      const [value] = await api.rows("dimension_value?dimension=23");
      return [value.key_value_int, value.key_value_varchar];
    },
    [7, null],
    [undefined, "7"],
    [undefined, null],
  ],
  allAccessSpelling: [
    async ({ api }) => (await api.rows("user_group")).map((group) => group.all_access_group),
    ["N", "N", "Y"],
    ["no", "no", "yes"],
  ],
  regularCanEdit: [async ({ api }) => (await api.rows("dimension/access/id/20")).direct_users[0].can_edit, "N/A", "N"],
  caseSensitiveNames: [
    async ({ api, portal }) => [
      (await getToken(portal, { user: "ROOT" })).status,
      (await api.rows("user_dimension_value?email=SHARED@example.com")).length,
    ],
    [200, 1],
    [401, 0],
  ],
  lookups: [
    async ({ api }) => statuses(await Promise.all([...LOOKUPS, "user_dimension"].map(api.get))),
    [200, 200, 200, 200, 200, 200],
    [403, 403, 403, 403, 403, 200],
  ],
  lookupById: [
    async ({ api }) => statuses(await Promise.all(["user/id/3", "dimension_value/id/100", "user/id/999"].map(api.get))),
    [200, 200, 404],
    [404, 404, 404],
  ],
  deletedInAccess: [
    async ({ api, portal }) => {
      portal.change((data) => data.groups.splice(0));
      return [...new Set((await api.rows("dimension/access/id/20")).direct_groups.map(({ name }) => name))];
    },
    [],
    [null],
  ],
  membership: [async ({ api }) => (await api.get("user_group_member")).status, 200, 403],
  userManagement: [
    async ({ api, portal }) => statuses([await (await applicationClient(portal)).get("user"), await api.get("user")]),
    [200, 200],
    [401, 200],
  ],
  unfilteredLists: [
    async ({ as }) =>
      statuses([await as("pat").get("user_dimension"), await as("pat").get("user_dimension?dimension=20")]),
    [200, 200],
    [403, 200],
  ],
};

test.each(Object.entries(SWITCH_CHOICES))("%s changes what the portal does", async (name, choices) => {
  const [probe, ...expected] = PROBES[name];
  const found = [await probe(await openPortal())];
  for (const choice of choices.slice(1)) found.push(await probe(await openPortal(parseSwitch(`${name}=${choice}`))));
  expect(found).toEqual(expected);
});

test("pageSize cuts a list, announces its total and takes limit and offset", async () => {
  const { api } = await openPortal({ pageSize: 3 });
  const page = async (query) => {
    const { body } = await api.get(`group_dimension?${query}`);
    return [ids(body.group_dimensions), body.amount];
  };
  expect(await page("limit=100")).toEqual([[1, 2, 3], 4]);
  expect(await page("offset=3")).toEqual([[4], 4]);
  expect(await page("offset=1&limit=1")).toEqual([[2], 4]);
});

test("rateLimit refuses requests until the second is over", async () => {
  const { api } = await openPortal({ rateLimit: 2 });
  const replies = await Promise.all(["user", "user", "user"].map(api.get));
  expect(statuses(replies).sort()).toEqual([200, 200, 429]);
  expect(replies.find((reply) => reply.status === 429).headers.get("retry-after")).toBe("1");
  await setTimeout(1050);
  expect((await api.get("user")).status).toBe(200);
});

test("writeLag carries a write out at once, and shows it late", async () => {
  const { api, portal } = await openPortal({ writeLag: 600_000 });
  const before = ids(await api.rows("group_dimension"));
  await api.delete("group_dimension/id/1");
  expect((await api.delete("group_dimension/id/1")).status).toBe(404);
  expect(ids(await api.rows("group_dimension"))).toEqual(before);
  portal.switches.writeLag = 0;
  expect(ids(await api.rows("group_dimension"))).toEqual(before.slice(1));
});

test("tokenUses ends an application token after that many requests", async () => {
  const { portal } = await openPortal(parseSwitch("tokenUses=2"));
  const { get } = await applicationClient(portal);
  expect(statuses([await get("user"), await get("user"), await get("user")])).toEqual([200, 200, 412]);
});

test.each([
  ["colour=red", /unknown name "colour"; the choices are dormantRows, .*tokenUses/],
  ["ids=uuid", /ids must be one of number, string, not "uuid"/],
  ["ids", /ids must be one of number, string/],
  ["pageSize=-1", /pageSize must be a whole number/],
])("parseSwitch refuses %s", (text, message) => {
  expect(() => parseSwitch(text)).toThrow(message);
});
