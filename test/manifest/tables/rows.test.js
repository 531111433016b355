import { describe, expect, test } from "vitest";
import { COLUMNS, readGrants, WITH_EXPIRY } from "./reading.js";
import { workbookOf } from "./workbooks.js";

const read = (content, ...keys) => readGrants(content, { keys: [COLUMNS, ...keys] });
const HEADER = "Login,Store No,Status\n";

describe("where", () => {
  const STAFF = `${HEADER}ann,1, ACTIVE\nbob,2,Left\ncy,3,On leave\ndi,4,Inactive\ned,5,\n`;

  test.each([
    ["{ status: [Active, on leave] }", ["2 ann 1", "4 cy 3"]],
    ['{ Status: "" }', ["6 ed 5"]],
    ["{ Status: [Active, Left], Store No: [2, 3] }", ["3 bob 2"]],
  ])("%s reads %j", async (where, rows) => {
    expect(await read(STAFF, `where: ${where}`)).toMatchObject({ found: [], rows });
  });

  test("does not count the faults of a row that it leaves out", async () => {
    const hidden = Object.assign(["cy", 3, "Left"], { hidden: true });
    const rows = [
      ["Login", "Store No", "Status"],
      ["ann", 1, "Active"],
      [null, "#N/A", "Left"],
      hidden,
      ["Total", null],
    ];
    const result = await readGrants(workbookOf(rows), { file: "t.xlsx", keys: [COLUMNS, "where: { Status: Active }"] });
    expect(result).toMatchObject({ found: [], rows: ["2 ann 1"] });
  });

  // biome-ignore format: one case a line
  test.each([
    ["an unknown header", STAFF, ["where: { Statu: Active }"], ["a.yaml:7:18 bad-header"], 1, 'Did you mean "Status"?', []],
    ["a typo in one text", STAFF, ["where: { Status: [Active, On laeve] }"], ["a.yaml:7:35 empty-pattern"], 1, 'Did you mean "On leave"?', ["2 ann 1"]],
    ["a typo in a table that may be empty", STAFF, ["where: { Status: Activ }", "min-rows: 0"], ["a.yaml:7:26 empty-pattern"], 1, '"ACTIVE"', []],
    ["a text that no row has today", STAFF, ["where: { Status: [Active, Seconded] }"], ["a.yaml:7:35 empty-pattern"], 0, '"Left", "On leave"', ["2 ann 1"]],
    ["a text that is only like another", `${HEADER}ann,1,Grade A\nbob,2,Grade C\n`, ["where: { Status: [Grade A, Grade B] }"], ["a.yaml:7:36 empty-pattern"], 0, "spells it", ["2 ann 1"]],
    ["no row at all", STAFF, ["where: { Status: Employed }"], ["a.yaml:7:18 too-few-rows", "a.yaml:7:26 empty-pattern"], 1, 'beside the 5 that "where" leaves out', []],
    ["too few rows that fit", STAFF, ["where: { Status: Active }", "min-rows: 2"], ["a.yaml:8:19 too-few-rows"], 1, "1 row beside the 4", []],
    ["a typo in a row", `${HEADER}ann,1,Active\nbob,2,Actve\n`, ["where: { Status: Active }"], ["t.csv:3:1 skipped-row"], 0, '"Actve" and not "Active"', ["2 ann 1"]],
    ["an error in its column", `${HEADER}ann,1,Active\nbob,2,#N/A\n`, ["where: { Status: Active }"], ["t.csv:3:1 bad-cell"], 1, "cannot tell", ["2 ann 1"]],
    ["a shifted row", `${HEADER}ann,1,Active\nbob,2,3,Active\n`, ["where: { Status: Active }"], ["t.csv:3:1 bad-table"], 1, "more cells", ["2 ann 1"]],
    ["a status that may be cut off", `${HEADER}ann,1,Active\nbob,2,Ac`, ["where: { Status: Active }"], ["t.csv:3:1 cut-off"], 0, "line break", ["2 ann 1"]],
  ])("tells of %s", async (_, content, keys, found, errors, cause, rows) => {
    const result = await read(content, ...keys);
    expect(result).toMatchObject({ found, errors, rows });
    expect(result.said).toContain(cause);
  });

  test("does not list a column that may hold personal data", async () => {
    const lines = Array.from({ length: 12 }, (_, n) => `u${n},1,Secret ${n}\n`);
    const { said, codes } = await read(HEADER + lines.join(""), "where: { Status: Active }", "min-rows: 0");
    expect(codes).toEqual(["empty-pattern"]);
    expect(said).not.toContain("Secret");
  });
});

test.each([
  [HEADER, []],
  ["\n\n", ["too-few-rows"]],
  ["", ["too-few-rows"]],
  ["Who,What\n", ["bad-header", "bad-header"]],
])("with min-rows: 0, the table %j gives %j", async (content, codes) => {
  expect(await read(content, "min-rows: 0")).toMatchObject({ codes, rows: [] });
});

test("a row starts on the later of its own date and the table's, and waits if the table says so", async () => {
  const keys = ["columns: { user: A, key: B, starts: C, expires: D }", "starts: 2027-02-01", "unknown: Wait"];
  const content = "A,B,C,D\na,1,2027-01-01,\nb,2,2027-03-01,\nc,3,,\nd,4,2027-05-01,2027-05-01\n";
  const { grants, found, said } = await readGrants(content, { keys });
  expect(grants.map(({ starts }) => new Date(starts).getUTCMonth() + 1)).toEqual([2, 3, 2]);
  expect(grants.map(({ waits }) => waits)).toEqual([true, true, true]);
  expect(found).toEqual(["t.csv:5:3 bad-date"]);
  expect(said).toContain("would never count");
  expect((await read(`${HEADER}a,1,\n`, "unknown: error")).grants).toMatchObject([{ starts: null, waits: undefined }]);
});

test.each([
  ["Login,Store No\nann,73", ["t.csv:2:1 cut-off"]],
  ["Login,Store No,Note\nann,73,a", []],
  ["Login,Store No\nann,73,", []],
])("with no final line break, %j gives %j", async (content, found) => {
  expect(await read(content)).toMatchObject({ found, errors: 0, rows: ["2 ann 73"] });
});

describe("after an error", () => {
  const ALL_BUT_IT = ["2 ann 1", "4 cy 3"];
  const around = (line) => `${HEADER}ann,1,\n${line}\ncy,3,\n`;

  // biome-ignore format: one case a line
  test.each([
    ["a blank cell", around("bob,,"), ALL_BUT_IT],
    ["an error in a cell", around("bob,#REF!,"), ALL_BUT_IT],
    ["too many cells", around("bob,Berlin, Mitte,new"), ALL_BUT_IT],
    ["too many cells, the last one blank", around("bob,Berlin, Mitte,"), ALL_BUT_IT],
    ["the same in the first row", `${HEADER}bob,Berlin, Mitte,\ncy,3,\n`, ["3 cy 3"]],
    ["the same where every row ends with a comma", `${HEADER}ann,1,,\nbob,Berlin, Mitte,,\ncy,3,,\n`, ALL_BUT_IT],
    ["the same in every row", `${HEADER}ann,Berlin, Ost,new\nbob,Berlin, Mitte,\n`, []],
    ["the same in very many rows", `${HEADER}${"bob,Berlin, Mitte,\n".repeat(150)}cy,3,\n`, []],
    ["a last row that is cut off", `${HEADER}ann,1,\nbob,2`, ["2 ann 1"]],
    ["a quote that is never closed", around('bob,2,"new'), ["2 ann 1"]],
    ["a second header", `${HEADER}ann,1,\n${HEADER}cy,3,\n`, []],
  ])("such as %s, only the sound rows are grants", async (_, content, rows) => {
    const result = await read(content);
    expect(result.errors).toBeGreaterThan(0);
    expect(result.rows).toEqual(rows);
  });
});

// biome-ignore format: one case a line
test.each([
  ["a row of totals", `${HEADER}ann,1,\nTotal,,1\n`, "row of totals"],
  ["a subtotal", `${HEADER}ann,1,\n,France Total,1\n`, "row of totals"],
  ["a legend beside the table", "Login,Store No,,Legend\nann,1,,A = acting\n,,,T = temporary\n", "column D. If that is a legend"],
  ["a legend with no header", "Login,Store No\nann,1\n,,,T = temporary\n", "legend"],
  ["a matrix", "Login,Store 1,Store 2\nann,X,\nbob,,x\n", "looks like a matrix"],
  ["a matrix of ones and zeros", "Login,1,2,3\nann,1,0,0\nbob,0,1,1\n", "looks like a matrix"],
  ["a matrix whose first column is read", "Login,Store No,Other\nann,,X\n", "looks like a matrix"],
])("%s gets one error that names it", async (_, content, cause) => {
  const { errors, said } = await read(content);
  expect(errors).toBe(1);
  expect(said).toContain(cause);
});

test("a list with a column of marks is not called a matrix", async () => {
  expect((await read("Login,Store,Acting,Keys\nann,1,X,yes\nbob,2,,no\n")).said).not.toContain("matrix");
});

test.each(["0", "0000-00-00", "00/01/1900", "1/0/00", "30.12.1899", "1900-01-01 00:00:00", "1970-01-01", "00:00:00"])(
  "%s is called a zero date",
  async (cell) => {
    const { rows, said } = await readGrants(`Login,Store No,Until\nann,1,${cell}\n`, { keys: [WITH_EXPIRY] });
    expect(rows).toEqual([]);
    expect(said).toContain("zero date");
  },
);
