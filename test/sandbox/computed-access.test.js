import { expect, test } from "vitest";
import { ALL, INHERITED, openPortal, SPECIFIC } from "./open-portal.js";

const EVERY_VALUE = [100, 101, 110, 111, 120, 121, 130];
const valuesOf = (rows) => rows.map((row) => row.dimension_value).sort();

test("all=Y unites direct and group grants, inherits down the chain, has no ids and ignores dimension", async () => {
  const { api, portal } = await openPortal();
  const rows = await api.rows("user_dimension_value?all=Y&user=3&dimension=22");
  expect(valuesOf(rows)).toEqual([100, 101, 110, 120]);
  expect(rows).toContainEqual({ user: 3, dimension: 22, dimension_value: 120 });
  expect(portal.sees("user", 3)).toEqual(new Set([100, 101, 110, 120]));
});

test("all=Y takes an email, and is empty without a user", async () => {
  const { api } = await openPortal();
  const rows = await api.rows("user_dimension_value?all=Y&email=shared@example.com");
  expect(new Set(rows.map((row) => row.user))).toEqual(new Set([2, 3]));
  expect(await api.rows("user_dimension_value?all=Y")).toEqual([]);
});

test.each([1, 5])("all=Y gives every value for user %i, an Admin or an All Access member", async (user) => {
  const { api } = await openPortal();
  expect(valuesOf(await api.rows(`user_dimension_value?all=Y&user=${user}`))).toEqual(EVERY_VALUE);
});

test("all=Y gives a Power User the stored rows", async () => {
  const { as } = await openPortal();
  const stored = { id: 1, user: 3, dimension: 20, dimension_value: 101 };
  expect(await as("pat").rows("user_dimension_value?all=Y&user=3")).toEqual([stored]);
});

test("under inheritFrom=person a group inherits from each member's total", async () => {
  const { portal } = await openPortal({ inheritFrom: "person" });
  expect(portal.sees("user", 3)).toEqual(new Set([100, 101, 110, 111, 120, 121]));
  expect(portal.sees("group", 11)).toEqual(new Set([100, 110, 120]));
});

test("a user's own mapping inherits from what their groups give them", async () => {
  const { api, portal } = await openPortal();
  await api.post("user_dimension", { user: 2, dimension: 21, scope_of_access: INHERITED });
  expect(portal.sees("user", 2)).toEqual(new Set([100, 101, 110, 111]));
});

test("a dormant row gives nothing until the scope is specific again", async () => {
  const { api, portal } = await openPortal();
  await api.delete("group_dimension/id/1");
  expect(portal.sees("group", 10)).toEqual(new Set());
  await api.post("group_dimension", { group: 10, dimension: 20 });
  expect(portal.sees("group", 10)).toEqual(new Set([101]));
});

test("dimension/access names holders by their own ids and leaves out Admins and All Access members", async () => {
  const { api } = await openPortal();
  await api.post("user_dimension", { user: 1, dimension: 20 });
  const root = { id: 1, username: "root", first_name: "Ada", last_name: "Root" };
  const pat = { id: 2, username: "pat", first_name: "Pat", last_name: "Power" };
  const reg = { id: 3, username: "reg", first_name: null, last_name: null };
  const [editors, heirs] = [
    { id: 10, name: "Editors" },
    { id: 11, name: "Heirs" },
  ];
  expect((await api.get("dimension/access/id/20")).body.dimension_access).toEqual({
    direct_groups: [
      { ...editors, scope_of_access: ALL, can_edit: "Y" },
      { ...heirs, scope_of_access: SPECIFIC, can_edit: "N" },
    ],
    direct_group_values: [
      { ...heirs, dimension_value_id: 100, dimension_value: "EMEA" },
      { ...editors, dimension_value_id: 101, dimension_value: "APAC" },
    ],
    direct_users: [
      { ...reg, scope_of_access: SPECIFIC, can_edit: "N/A" },
      { ...root, scope_of_access: SPECIFIC, can_edit: "N" },
    ],
    direct_user_values: [{ ...reg, dimension_value_id: 101, dimension_value: "APAC" }],
    all_users: [
      {
        ...reg,
        can_edit: "N/A",
        scope_of_access: SPECIFIC,
        sources: [
          { source: "direct", id: 0, name: "" },
          { source: "group", ...heirs },
        ],
      },
      { ...pat, can_edit: "Y", scope_of_access: ALL, sources: [{ source: "group", ...editors }] },
    ],
  });
  expect((await api.get("dimension/access/id/77")).status).toBe(404);
});
