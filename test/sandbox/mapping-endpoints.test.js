import { describe, expect, test } from "vitest";
import { ALL, INHERITED, ids, openPortal, SPECIFIC, smallData } from "./open-portal.js";

describe.each([
  { kind: "group", holder: 12 },
  { kind: "user", holder: 4 },
])("for a $kind", ({ kind, holder }) => {
  const [mappings, values] = [`${kind}_dimension`, `${kind}_dimension_value`];
  const on = (dimension, fields) => ({ [kind]: holder, dimension, ...fields });
  const mine = `?${kind}=${holder}`;

  test("a new mapping is specific and read-only by default, and can be read by id and deleted", async () => {
    const { api } = await openPortal();
    const created = await api.post(mappings, on(20));
    const row = on(20, { id: expect.any(Number), edit_access: "No", scope_of_access: SPECIFIC });
    expect([created.status, created.body]).toEqual([201, { [mappings]: row }]);
    const path = `${mappings}/id/${created.body[mappings].id}`;
    expect((await api.get(path)).body).toEqual(created.body);
    expect((await api.delete(path)).status).toBe(200);
    expect((await api.get(mappings + mine)).body).toEqual({ [`${mappings}s`]: [] });
  });

  test("a PUT resets the field that it omits", async () => {
    const { api } = await openPortal();
    const { body } = await api.post(mappings, on(21, { edit_access: "Y", scope_of_access: ALL }));
    const path = `${mappings}/id/${body[mappings].id}`;
    await api.put(path, { scope_of_access: INHERITED });
    expect(await api.rows(path)).toMatchObject({ edit_access: "No", scope_of_access: INHERITED });
    await api.put(path, { edit_access: "Y" });
    expect(await api.rows(path)).toMatchObject({ edit_access: "Yes", scope_of_access: SPECIFIC });
  });

  test("the first value creates the mapping, after which both are duplicates", async () => {
    const { api } = await openPortal();
    const value = on(20, { dimension_value: 100 });
    expect(await api.post(values, value)).toMatchObject({ status: 201, body: { [values]: value } });
    expect(await api.rows(mappings + mine)).toMatchObject([{ edit_access: "No", scope_of_access: SPECIFIC }]);
    expect((await api.post(values, value)).body.message).toMatch(/already has access/);
    expect((await api.post(mappings, on(20))).body.message).toMatch(/already has access/);
    expect(await api.rows(values + mine)).toHaveLength(1);
  });

  test.each([ALL, INHERITED])("a value is refused under %s", async (scope) => {
    const { api } = await openPortal();
    await api.post(mappings, on(21, { scope_of_access: scope }));
    expect((await api.post(values, on(21, { dimension_value: 110 }))).status).toBe(400);
    expect(await api.rows(values + mine)).toEqual([]);
  });

  test.each([
    [mappings, on(20, { scope_of_access: INHERITED }), /has no parent/],
    [mappings, on(23, { scope_of_access: INHERITED }), /user map/],
    [mappings, on(20, { scope_of_access: "all" }), /scope_of_access must be one of/],
    [mappings, on(20, { edit_access: "Yes" }), /edit_access must be one of: Y, N/],
    [mappings, on(77), /no dimension 77/],
    [mappings, on(20, { [kind]: 77 }), new RegExp(`no ${kind} 77`)],
    [mappings, { dimension: 20 }, /must be a whole number/],
    [mappings, [], /must be a JSON object/],
    [values, on(20, { dimension_value: 110 }), /Dimension 20 has no value 110/],
    [values, on(20), /dimension_value must be a whole number/],
  ])("POST %s %j is refused and changes nothing", async (path, body, message) => {
    const { api, portal } = await openPortal();
    expect(await api.post(path, body)).toMatchObject({
      status: 400,
      body: { message: expect.stringMatching(message) },
    });
    expect(portal.snapshot()).toEqual(smallData());
  });

  test("a deleted row's id is not given out again", async () => {
    const { api } = await openPortal();
    const add = async () => (await api.post(values, on(20, { dimension_value: "100" }))).body[values].id;
    const first = await add();
    await api.delete(`${values}/id/${first}`);
    expect(await add()).toBe(first + 1);
  });
});

test.each([{ group: 11 }, { dimension: 21 }, { scope_of_access: INHERITED }])("PUT %j is refused", async (body) => {
  const { api, portal } = await openPortal();
  expect((await api.put("group_dimension/id/1", body)).status).toBe(400);
  expect(portal.snapshot()).toEqual(smallData());
});

test("a dormant row with no mapping is still a duplicate", async () => {
  const { api } = await openPortal();
  await api.delete("group_dimension/id/2");
  expect((await api.post("group_dimension_value", { group: 11, dimension: 20, dimension_value: 100 })).status).toBe(
    400,
  );
  expect(await api.rows("group_dimension?group=11&dimension=20")).toEqual([]);
});

test.each([
  ["group_dimension", [1, 2, 3, 4]],
  ["group_dimension?group=11", [2, 3, 4]],
  ["group_dimension?dimension=20", [1, 2]],
  ["group_dimension?group=11&dimension=22", [4]],
  ["group_dimension_value?group=11", [1, 3]],
  ["user_dimension?user=2", []],
  ["user_dimension_value?dimension=21", [2]],
  ["user_dimension_value?email=shared@example.com", [1]],
  ["user_dimension_value?email=nobody@example.com", []],
])("%s lists rows %j", async (path, expected) => {
  const { api } = await openPortal();
  expect(ids(await api.rows(path))).toEqual(expected);
});

test("a long list follows writes, switches and the caller, although it is cached", async () => {
  const data = smallData();
  for (let id = 10; id < 1000; id++)
    data.valueRows.push({ id, kind: "user", holder: 1000 + id, dimension: 22, value: 120 });
  const { api, as, portal } = await openPortal({}, { data });
  expect(await api.rows("user_dimension_value")).toHaveLength(992);
  await api.delete("user_dimension_value/id/10");
  expect(await api.rows("user_dimension_value")).toHaveLength(991);
  expect(await as("pat").rows("user_dimension_value")).toHaveLength(1);
  portal.switches.ids = "string";
  expect((await api.rows("user_dimension_value"))[0].id).toBe("1");
});
