import { describe, expect, test } from "vitest";
import { times } from "../manifest/reading.js";
import { manifest, resolved } from "./resolving.js";

const country = (...grants) => manifest("name: Country", ...grants.map((grant) => `users: ann, ${grant}`));

describe("grants add up", () => {
  test.each([
    [["values: EMEA", "values: [APAC, EMEA]"], "specific 30 31", []],
    [["values: EMEA", "values: [], edit: true"], "specific 30 edit", []],
    [["values: EMEA", "scope: all"], "all", ["idle-grant"]],
    [["scope: inherited", "scope: all"], "all", ["idle-grant"]],
    [["scope: all", "scope: all, edit: true"], "all edit", ["idle-grant"]],
    [["values: EMEA, edit: true", "scope: all"], "all edit", []],
    [["values: EMEA", "scope: all, expires: 2027-03-31"], "all", []],
    [["values: EMEA", "scope: all, edit: true, expires: 2026-03-31"], "specific 30", []],
    [["scope: inherited", "values: EMEA, expires: 2026-03-31"], "inherited", []],
    [["scope: all, expires: 2027-01-01"], "none", []],
    [["scope: all, expires: 2027-01-01T00:00:01Z"], "all", []],
  ])("%j is %s", (grants, access, codes) => {
    const apart = grants.map((grant) => country(grant));
    for (const files of [country(...grants), apart, apart.toReversed()]) {
      expect(resolved(files)).toMatchObject({ access: [`user:21 ${access}`], codes, errors: 0 });
    }
  });

  test("across spellings of the dimension and the holder", () => {
    const files = [
      manifest("id: 2", "users: { id: 21 }, values: APAC"),
      manifest("name: country", "users: ANN, values: EMEA"),
    ];
    const { desired, access } = resolved(files);
    expect([desired.length, access]).toEqual([1, ["user:21 specific 30 31"]]);
  });
});

describe.each([{ offline: true }, { offline: false }])("with %j", (options) => {
  test("inherited beside specific names both places", () => {
    const { codes, said } = resolved([country("scope: inherited"), country("values: EMEA")], options);
    expect(codes).toEqual(["scope-conflict"]);
    expect(said).toContain("user ann on Country is inherited at 0.yaml:2 and specific at 1.yaml:2");
  });

  test("a manage that differs names both places", () => {
    const { diagnostics } = resolved([manifest("name: Country, manage: listed"), country()], options);
    expect(diagnostics).toMatchObject([{ code: "manage-conflict", file: "1.yaml" }]);
    expect(diagnostics[0].message).toContain("all here and listed at 0.yaml:1");
  });

  test.each(["ann", '"*"', "A*N", '[bob, "*n*"]'])("granting to a holder under ignore: %s is an error", (users) => {
    const files = [manifest(`name: Country, ignore: { users: ${users} }`), country("scope: all")];
    expect(resolved(files, options).codes).toEqual(["ignored-holder"]);
  });

  const twins = { dimension: [1, 2].map((id) => ({ id, name: "Twin" })) };
  test.each([
    ["Sales and SALES", manifest("id: 2", "groups: Sales, scope: inherited", "groups: SALES, values: EMEA")],
    ["two dimensions of one name", [manifest("name: Twin, id: 1, manage: listed"), manifest("name: Twin, id: 2")]],
    [
      "an email and a pattern",
      manifest('id: 2, ignore: { users: "*example*" }', "users: { email: test@example.com }, scope: all"),
    ],
    ["a user and a pattern for groups", manifest('id: 2, ignore: { groups: "*" }', "users: ann, scope: all")],
  ])("%s do not conflict", (_, files) => {
    const { codes } = resolved(files, { ...options, lists: twins });
    expect(codes.filter((code) => code !== "empty-pattern")).toEqual([]);
  });
});

describe("ownership", () => {
  test("listed holds whoever a grant names, an expired one too", () => {
    const text = manifest(
      "id: 2, manage: listed",
      "users: [bob, ann], scope: all",
      "groups: Sales, scope: all, expires: 2020-01-01",
    );
    expect(resolved(text).ownership.listed).toEqual({ group: [10], user: [21, 22] });
  });

  test("ignore lists unite", () => {
    const files = ["users: [svc-*, bob]", "users: [ann, svc-*], groups: Finance"].map((ignore) =>
      manifest(`id: 2, ignore: { ${ignore} }`),
    );
    expect(resolved(files).ownership).toMatchObject({
      manage: "all",
      ignore: { group: [12], user: [21, 22, "svc-*"] },
    });
  });

  test("an ignore entry without a star must resolve", () => {
    expect(resolved(manifest("id: 2, ignore: { users: svc-elt }")).codes).toEqual(["unknown-user"]);
  });
});

test("a narrowed run leaves the names of other dimensions alone", () => {
  const files = [manifest("name: Region", "users: gone, scope: all"), country("scope: all")];
  expect(resolved(files, { only: new Set([2]) })).toMatchObject({ codes: [], desired: [{ dimension: { id: 2 } }] });
});

test.each([
  ["Region", "users: ann, scope: inherited", ["no-parent"], 1],
  ["Region", "users: ann, scope: inherited, expires: 2020-01-01", [], 0],
  ["Product", "users: ann, scope: inherited", [], 0],
  ["Region", "users: root, values: EMEA", ["sees-everything"], 0],
  ["Region", "groups: Board, values: EMEA", ["sees-everything"], 0],
  ["Region", "users: test.user, scope: all, edit: true", ["edit-for-regular-user"], 0],
  ["Region", "users: tom, scope: all", ["disabled-user"], 0],
  ["Region", "users: tom, scope: all, expires: 2020-01-01", [], 0],
])("on %s, %s gives %j", (name, grant, codes, errors) => {
  expect(resolved(manifest(`name: ${name}`, grant))).toMatchObject({ codes, errors });
});

test.each([
  [2000, []],
  [2001, ["limit-exceeded"]],
])("%i users with 1,000 values each give %j", (users, codes) => {
  const grant = `users: [${times(users, (index) => `u${index}`)}], values: [${times(1000, (index) => `v${index}`)}]`;
  expect(resolved(manifest("name: Region", grant), { offline: true }).codes).toEqual(codes);
});
