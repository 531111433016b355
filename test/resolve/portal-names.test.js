import { describe, expect, test } from "vitest";
import { Catalog } from "../../src/model/catalog.js";
import { findNamed } from "../../src/resolve/find-named.js";
import { times } from "../manifest/reading.js";
import { LISTS, manifest, resolved } from "./resolving.js";

const region = (grant, options) => resolved(manifest("name: Region", grant), options);
const EVERY_LIST = Object.keys(LISTS);

test.each([
  ["EMEA", 30],
  ["emea", 30],
  ['"EMEA "', 30],
  ["EMEA\u00a0", 30],
  ["\u200eEM\u00adEA\u200b", 30],
  ["ＥＭＥＡ", 30],
  ["Co\u0302te\u00a0d’Ivoire", 34],
  ["STRASSE 1–3", 35],
  ["izmir", 36],
  ["Oslo", 39],
  ["__proto__", 37],
  ["31", 38],
  ["{ id: 31 }", 31],
  ["{ name: emea }", 30],
  ["{ key: MO }", 33],
  ["{ name: Springfield, key: IL }", 32],
  ["{ name: Springfield, id: 33 }", 33],
  ["EMEA, emea, { id: 30 }", 30],
])("the value %s is %i", (written, id) => {
  expect(region(`users: ann, values: [${written}]`)).toMatchObject({ codes: [], access: [`user:21 specific ${id}`] });
});

test.each([
  ["users: [Test.User]", "user:20"],
  ["users: [ann, ANN, { id: 21 }]", "user:21"],
  ["users: { email: TEST@example.com }", "user:20"],
  ["users: { email: desk@example.com, name: bob }", "user:22"],
  ["groups: Sales", "group:10"],
  ["groups: SALES", "group:11"],
  ["groups: { name: sales, id: 11 }", "group:11"],
])("%s is %s", (written, holder) => {
  expect(region(`${written}, scope: all`)).toMatchObject({ codes: [], access: [`${holder} all`] });
});

test.each([
  ["values: [EMAE]", "unknown-value", 'Region has no value "EMAE". Did you mean "EMEA"?'],
  ["values: [constructor]", "unknown-value", "Check the value in the portal"],
  ["values: [30]", "unknown-value", "write { id: 30 }"],
  ["values: [eu]", "unknown-value", 'write { key: "eu" }'],
  ['values: "EMEA, APAC"', "unknown-value", "write [EMEA, APAC]"],
  ["values: EMEA; APAC", "unknown-value", "write [EMEA, APAC]"],
  ["values: all", "unknown-value", "scope: all"],
  ["values: [{ id: 99 }]", "unknown-value", "{ id: 99 }"],
  ["values: [Atlantis], expires: 2020-01-01", "unknown-value", "Atlantis"],
  ["values: [Springfield]", "ambiguous-name", '{ id: 32 } or { key: IL } for "Springfield", { id: 33 }'],
  ["values: [{ id: 30, name: APAC }]", "reference-mismatch", 'The id 30 is "EMEA"'],
  ["values: [{ id: 99, name: APAC }]", "reference-mismatch", "the same value"],
  ["values: [], groups: Finanse", "unknown-group", 'Did you mean "Finance"?'],
  ["values: [], groups: sales", "ambiguous-name", '{ id: 10 } for "Sales", { id: 11 } for "SALES"'],
  ["values: [], groups: { id: 11, name: Sales }", "reference-mismatch", "SALES"],
  ["values: [], users: test@example.com", "unknown-user", "write { email:"],
  ["values: [], users: { email: desk@example.com }", "ambiguous-name", '"ann"'],
])("%s is %s", (written, code, cause) => {
  const { codes, said, errors } = region(/users|groups/.test(written) ? written : `users: ann, ${written}`);
  expect([codes, errors]).toEqual([[code], 1]);
  expect(said).toContain(cause);
});

test("points at the misspelt dimension, and names the near one", () => {
  const { found, said } = resolved(manifest("name: Regoin"));
  expect(found).toEqual(["1:36 unknown-dimension"]);
  expect(said).toContain('Did you mean "Region"?');
});

test("cuts thousands of unknown names to 50, and counts the rest", () => {
  const { diagnostics, omitted } = region(`users: ann, values: [${times(5000, (index) => `v${index}`)}]`);
  expect([diagnostics.length, omitted]).toEqual([50, 4950]);
});

test("accepts an id that the lists lack and the live rows have", () => {
  const holding = { kind: "user", id: 98, mapping: null, rows: [{ id: 1, value: 99 }] };
  const live = new Map([[1, new Map([["user:98", holding]])]]);
  expect(region("users: { id: 98 }, values: { id: 99 }", { live })).toMatchObject({
    codes: [],
    access: ["user:98 specific 99"],
  });
  expect(region("groups: { id: 98 }, values: { id: 97 }", { live }).codes).toEqual(["unknown-group", "unknown-value"]);
});

describe("where the portal refuses its lists", () => {
  test("ids alone resolve", () => {
    const text = manifest('id: 1, ignore: { users: "*", groups: { id: 5 } }', "groups: { id: 10 }, values: { id: 30 }");
    expect(resolved(text, { refused: EVERY_LIST })).toMatchObject({ codes: [], access: ["group:10 specific 30"] });
  });

  test("names are one error for each list, even with skipMissing", () => {
    const { codes, errors } = region("users: [ann, bob], values: [A, B]", {
      refused: ["user", "value"],
      skipMissing: true,
    });
    expect([codes, errors]).toEqual([["lookup-refused", "lookup-refused"], 2]);
  });

  test("a pattern cannot be matched", () => {
    const text = manifest("name: Region, ignore: { users: svc-* }");
    expect(resolved(text, { refused: ["user"] }).codes).toEqual(["lookup-refused"]);
  });

  test.each([
    ["Sales", ["lookup-refused"]],
    ["{ id: 10, name: sales }", []],
    ["{ id: 11, name: Other }", []],
  ])("and only Sales is known from elsewhere, %s gives %j", (written, codes) => {
    const options = { refused: ["group"], lists: { group: [{ id: 10, name: "Sales" }] } };
    expect(region(`groups: ${written}, scope: all`, options).codes).toEqual(codes);
  });
});

describe("skipMissing", () => {
  test("leaves out unknown users and values, with a warning", () => {
    expect(region("users: [ann, gone], values: [EMEA, Atlantis]", { skipMissing: true })).toMatchObject({
      codes: ["unknown-user", "unknown-value"],
      errors: 0,
      access: ["user:21 specific 30"],
    });
  });

  test.each(["groups: Finanse, scope: all", "users: ann, values: Springfield"])("still refuses %s", (grant) => {
    expect(region(grant, { skipMissing: true }).errors).toBe(1);
  });
});

describe("a name on the command line", () => {
  const users = new Catalog(LISTS.user);

  test.each([
    ["ANN", 21],
    ["id:22", 22],
    ["test@example.com", 20],
  ])("%s is %i", (text, id) => {
    expect(findNamed("user", users, text)).toBe(id);
  });

  test.each([
    ["anm", "unknown-user"],
    ["id:99", "unknown-user"],
    ["desk@example.com", "ambiguous-name"],
  ])("%s is %s", (text, code) => {
    expect(() => findNamed("user", users, text)).toThrow(expect.objectContaining({ code }));
  });

  test.each([
    ["Springfield", 'Give one of: id:1 for "il", id:2 for "ma".'],
    ["Mexco", 'Did you mean "Mexico City"?'],
  ])("the hint for %s suits a command line", (text, hint) => {
    const names = [
      ["Springfield", "il"],
      ["Springfield", "ma"],
      ["Mexico City", "mx"],
    ];
    const cities = new Catalog(names.map(([name, key], at) => ({ id: at + 1, name, key })));
    expect(() => findNamed("value", cities, text)).toThrow(
      expect.objectContaining({ diagnostics: [expect.objectContaining({ hint })] }),
    );
  });

  test("is taken on trust as an id where the list is refused", () => {
    expect(findNamed("user", new Catalog([], "Refused."), "id:99")).toBe(99);
  });
});
