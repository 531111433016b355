import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../../src/model/limits.js";
import { lineOf } from "../../../src/model/place.js";
import { meaning } from "../reading.js";
import { COLUMNS, readGrants, WITH_EXPIRY } from "./reading.js";

const CLEAN = "Login,Store No\nzoë,007\nbob,12\n";
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

// biome-ignore format: one case a line
test.each([
  ["commas", CLEAN, 2, 3],
  ["semicolons", CLEAN.replaceAll(",", ";"), 2, 3],
  ["Excel's Unicode text", utf16(CLEAN.replaceAll(",", "\t").replaceAll("\n", "\r\n")), 2, 3],
  ["big-endian UTF-16", utf16(CLEAN).swap16(), 2, 3],
  ["a byte-order mark before a quote", `\ufeff"Login",Store No\nzoë,007\nbob,12\n`, 2, 3],
  ["mixed line ends", "Login,Store No\rzoë,007\r\nbob,12\n", 2, 3],
  ["PowerShell's export", '#TYPE System.Object\r\n"Login","Store No"\r\n"zoë","007"\r\n"bob","12"\r\n', 3, 4],
  ["a sep= line", `sep=;\n${CLEAN.replaceAll(",", ";")}`, 3, 4],
  ["a title with other delimiters", `Managers, north, south\nAs of:;today\n\n${CLEAN.replaceAll(",", ";")}`, 5, 6],
  ["other case, order and spaces", ' store  no , LOGIN\u00a0\n007 , "zoë"\n 12,bob\n', 2, 3],
  ["a header over two lines", 'Login,"Store\nNo"\nzoë,007\nbob,12\n', 2, 3],
  ["other columns", 'Note,Login,Note,Store No,\n"a,\nb",zoë,#N/A,007,\n5" nail,bob,"""x""",12,\n', 2, 3],
  ["a space after the quotes", '"Login" , "Store No" \n"zoë" , "007"\n"bob"\t,"12" \n', 2, 3],
  ["a note that starts with a quote", 'Login,Store No,Note\nzoë,007,"""Acting"" manager, since May\nsee ticket"\nbob,12,\n', 2, 3],
  ["an address over two lines", 'Login,Store No,Note\nzoë,007,"Ask Jo\nHigh St 1, Leeds, UK"\nbob,12,\n', 2, 3],
  ["notes directly above a wide header", "Report,Managers\nBy,zed\nSource,HR\nLogin,Store No,A,B,C\nzoë,007\nbob,12\n", 5, 6],
  ["empty rows", "\nLogin,Store No\n\n,\nzoë,007\n \n\nbob,12\n,\n\n", 5, 8],
  ["a delimiter after each row", "Login,Store No\nzoë,007,\nbob,12,\n", 2, 3],
  ["rows that stop after their last cell", "Login,Store No,Note\nzoë,007\nbob,12\n", 2, 3],
  ["zeros kept by a formula", 'Login,Store No\nzoë,="007"\nbob,"=""12"""\n', 2, 3],
])("reads %s", async (_, content, first, second) => {
  expect(await readGrants(content)).toMatchObject({ found: [], rows: [`${first} zoë 007`, `${second} bob 12`] });
});

test("reads Windows-1252, with a warning", async () => {
  const { found, rows, errors } = await readGrants(Buffer.from(CLEAN, "latin1"));
  expect([found, rows, errors]).toEqual([["t.csv:2:1 legacy-encoding"], ["2 zoë 007", "3 bob 12"], 0]);
});

// biome-ignore format: one case a line
test.each([
  ["a blank holder", `${CLEAN},3\n`, "t.csv:4:1 bad-cell", '"Login" is blank'],
  ["a blank value", `${CLEAN}cy,\u200b\n`, "t.csv:4:2 bad-cell", '"Store No" is blank'],
  ["a total", `${CLEAN}2 rows\n`, "t.csv:4:2 bad-cell", "delete the row"],
  ...["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#NV", "#¡VALOR!", "Err:502", "#####"].map((cell) => [cell, `${CLEAN}cy,${cell}\n`, "t.csv:4:2 bad-cell", cell]),
  ["a misspelt header", CLEAN.replace("Login", "Logon"), "a.yaml:6:26 bad-header", 'Did you mean "Logon"?'],
  ["another header", CLEAN.replace("Login", "Who").replaceAll(",", ";"), "a.yaml:6:26 bad-header", 'row 1 are "Who", "Store No"'],
  ["a doubled header", "Login,Store No,login\na,1,b\n", "t.csv:1:1 bad-header", "columns A and C"],
  ["two files joined", CLEAN + CLEAN, "t.csv:4:1 bad-header", "second time"],
  ["a header that was sorted along", "a,1\nb,2\nc,3\nLogin,Store No\nz,4\n", "t.csv:4:1 bad-header", "3 rows above"],
  ["the same above blank cells", "a,9,,\nb,2,,\nC,3,,\nLogin,Store No,Until,Note\nz,4,,\n", "t.csv:4:1 bad-header", "3 rows above"],
  ["the same from Z to A", "z,9,,\ny,2,,\nm,3,,\nLogin,Store No,Until,Note\na,4,,\n", "t.csv:4:1 bad-header", "3 rows above"],
  ["the same in no order", "z,9,,x\na,2,,\nm,3,,\nLogin,Store No,Until,Note\na,4,,\n", "t.csv:4:1 bad-header", "3 rows above"],
  ["a header alone", "Login,Store No\n,\n", "a.yaml:5:16 too-few-rows", "no rows"],
  ["blank lines alone", "\n\n", "a.yaml:5:16 too-few-rows", "no rows"],
  ["an empty file", "", "t.csv too-few-rows", "empty"],
  ["a cut in a row", "Login,Store No,Note\nann,1,\nbob,1", "t.csv:3:1 bad-table", "cut off"],
  ["a cut in quotes", `${CLEAN}\n"cy","1`, "t.csv:5:1 bad-table", "never closed"],
  ["a stray quote", 'Login,Store No,Note\nann,1,"a\nbob,2,b\ncy,3,"c"\n', "t.csv:2:1 bad-table", "swallows"],
  ["ditto marks at the end", 'Login\tStore No\tDept\nann\t1\tWest\nbob\t2\t"\ncy\t3\t"\n', "t.csv:3:1 bad-table", "swallows"],
  ["ditto marks in the middle", 'Login,Dept,Store No\nann,West,1\nbob,",2\ncy,",3\n', "t.csv:3:1 bad-table", "swallows"],
  ["ditto marks after spaces", 'Login, Store No, Dept\nbob, 2, "\ncy, 3, "\n', "t.csv:2:1 bad-table", "swallows"],
  ["ditto marks in short rows", 'Login,Store No,Dept,Note\nann,1,West\nbob,2,"\ncy,3,"\n', "t.csv:3:1 bad-table", "swallows"],
  ["a quote that the next row's closes", 'Login,Store No,A,B,C\nann,1,"a,b\n"bob",2\n', "t.csv:2:1 bad-table", "swallows"],
  ["the same with no comma in it", 'Login,Store No,A,B,C\nann,1,"a\n"bob",2\n', "t.csv:2:1 bad-table", "swallows"],
  ["a quote that inches close", 'Login;Store No;Note\nann;1;"new\nbob;2;b\ncy;3;screen 27"\n', "t.csv:2:1 bad-table", "swallows"],
  ["a comma without quotes", `${CLEAN}cy,Berlin, Mitte\n`, "t.csv:4:1 bad-table", "more cells"],
  ["the same before a blank cell", "Login,Store No,Note\ncy,Berlin, Mitte,\nann,1,\n", "t.csv:2:1 bad-table", "more cells"],
  ["zeros after a crash", `${CLEAN}\0\0\0`, "t.csv bad-table", "damaged"],
  ["a pointer of Git LFS", "version https://git-lfs.github.com/spec/v1\n", "t.csv bad-table", "git lfs pull"],
  ["a row without end", `${CLEAN}cy,${"1".repeat(1_000_010)}`, "t.csv:4:1 bad-table", "too long"],
  ["too many rows", CLEAN + "\n".repeat(LIMITS.rows + 100), "t.csv limit-exceeded", "2,000,000 rows"],
])("refuses %s", async (_, content, place, cause) => {
  const { found, said, errors } = await readGrants(content);
  expect([found, errors]).toEqual([[place], 1]);
  expect(said).toContain(cause);
});

test("warns of one row above the header that may be data", async () => {
  expect(await readGrants(`ann,1\n${CLEAN}`)).toMatchObject({ found: ["t.csv:2:1 bad-header"], errors: 0 });
});

test.each([
  [2, []],
  [3, ["a.yaml:7:19 too-few-rows"]],
])("min-rows: %i counts only the rows that hold something", async (count, found) => {
  expect(await readGrants(`${CLEAN},\n\n`, { keys: [COLUMNS, `min-rows: ${count}`] })).toMatchObject({ found });
});

test("numbers the rows of a long file", async () => {
  const { rows, found } = await readGrants(`${CLEAN}${'"é\n",1\n'.repeat(9000)}cy,\n`);
  expect([rows.length, rows.at(-1), found]).toEqual([9002, "9003 é 1", ["t.csv:9004:2 bad-cell"]]);
});

test("stops once the rows would fill the memory", async () => {
  const { found, said } = await readGrants(CLEAN + "a,1\n".repeat(5000), { memory: 2 ** 20 });
  expect(found).toEqual(["t.csv limit-exceeded"]);
  expect(said).toContain("1 MiB of memory");
});

test("a million rows fit the share of a 512 MiB heap, by a hundredth of each", async () => {
  const lines = Array.from({ length: 10_000 }, (_, at) => `first.last${Math.floor(at / 20)},Store ${at % 50} Berlin\n`);
  const { found, grants } = await readGrants(`Login,Store No\n${lines.join("")}`, {
    memory: (0.6 * 560 * 2 ** 20) / 100,
  });
  expect([found, grants.length]).toEqual([[], 10_000]);
});

test("prints no column that is not read", async () => {
  const content = Buffer.from("Salary,Store No,Login\n99000 \x80,,ann\n", "latin1");
  const { diagnostics } = await readGrants(content);
  expect(diagnostics[0]).toMatchObject({ line: 2, column: 2, excerpt: { before: "ann | ", marked: "", after: "" } });
  expect(JSON.stringify(diagnostics)).not.toContain("99000");
  expect((await readGrants("99000,ann\n")).said).not.toContain("99000");
});

describe("a row", () => {
  test.each([
    ["{ user: A, value: B }", { group: [], user: [{ name: "x" }] }, [{ name: "y" }]],
    ["{ email: A, key: B }", { group: [], user: [{ email: "x" }] }, [{ key: "y" }]],
    ["{ group: A, value: B }", { group: [{ name: "x" }], user: [] }, [{ name: "y" }]],
  ])("under %s is a grant", async (columns, holders, values) => {
    const { grants } = await readGrants("A,B\nx,y\n", { keys: [`columns: ${columns}`, "edit: yes"] });
    const [{ holders: named, values: listed }] = grants;
    expect(meaning({ holders: named, values: listed })).toEqual({ holders, values });
    expect(grants).toMatchObject([{ scope: "specific", edit: true, expires: null }]);
  });

  test("has its own reason or else the table's, and the earlier of the two expiries", async () => {
    const keys = ["columns: { user: A, key: B, expires: C, reason: D }", "reason: HR", "expires: 2027-06-30"];
    const { grants, rows } = await readGrants("A,B,C,D\na,1,2027-01-31,Cover\nb,2,2028-01-31,\nc,3,,\n", { keys });
    expect(rows).toEqual(["2 a 1 2027-01-31", "3 b 2 2027-06-30", "4 c 3 2027-06-30"]);
    expect(grants.map(({ reason }) => reason)).toEqual(["Cover", "HR", "HR"]);
  });

  test.each([
    [[], "1, 2", ["2 a 1, 2"], []],
    [['split: ","'], " 1,2 ,, 3,", ["2 a 1+2+3"], []],
    [['split: "\\n"'], "1\r\n2", ["2 a 1+2"], []],
    [['split: ","'], " , ", [], ["bad-cell"]],
    [[], "*", ["2 a *"], []],
    [['all: "*"'], " * ", ["2 a (all)"], []],
    [["all: All"], "ALL", ["2 a ALL"], []],
    [['all: "*"'], "", [], ["bad-cell"]],
    [['all: "*"', 'split: ","'], "1,*", [], ["bad-cell"]],
  ])("with %j reads the cell %j", async (keys, cell, rows, codes) => {
    expect(await readGrants(`Login,Store No\na,"${cell}"\n`, { keys: [COLUMNS, ...keys] })).toMatchObject({
      rows,
      codes,
    });
  });

  test.each([
    "31.03.2027",
    "3/31/2027 12:00:00 AM",
    "2027-03-31 00:00:00.000",
    "2027-03-31T00:00:00",
    "3/31/2027 0:00",
  ])("expires on %s", async (cell) => {
    const { rows } = await readGrants(`Login,Store No,Until\na,1,${cell}\n`, { keys: [WITH_EXPIRY] });
    expect(rows).toEqual(["2 a 1 2027-03-31"]);
  });

  test.each([
    ["03/04/2027", "two readings"],
    ["2027-03-31 12:00", "no offset"],
    ["46477", "shown as a number"],
    ["n/a", "leave the cell blank"],
  ])("cannot expire on %s", async (cell, cause) => {
    const { rows, said } = await readGrants(`Login,Store No,Until\na,1,${cell}\n`, { keys: [WITH_EXPIRY] });
    expect(rows).toEqual([]);
    expect(said).toContain(cause);
  });
});

const text = fc.string({ unit: fc.constantFrom(...'ab7é ,;\t|"\n😀'), maxLength: 6 });
const name = text.map((inner) => `x${inner}y`);

test("whatever is written as CSV is read back, each cell at its row", async () => {
  const table = fc.array(fc.option(fc.tuple(name, name, name)), { minLength: 1, maxLength: 8 });
  const dialect = fc.record({
    delimiter: fc.constantFrom(",", ";", "\t"),
    record_delimiter: fc.constantFrom("\n", "\r\n", "\r"),
    quoted: fc.boolean(),
    quoted_match: fc.constant("\n"),
    eof: fc.boolean(),
  });
  const property = fc.asyncProperty(table, dialect, fc.nat(2), fc.boolean(), async (rows, options, titles, wide) => {
    fc.pre(rows.some(Boolean));
    const all = [...Array(titles).fill(["A title"]), ["Store No", "Note", "Login"], ...rows.map((row) => row ?? [""])];
    const written = stringify(all, options);
    const { grants, found, said } = await readGrants(wide ? utf16(written) : written);
    const mayHoldRows = (cell) => cell?.includes("\n") && cell.includes(options.delimiter);
    fc.pre(!(rows.flat().some(mayHoldRows) && said.includes("swallows")));
    expect(found).toEqual(options.eof || !rows.at(-1) ? [] : [`t.csv:${all.length}:1 cut-off`]);
    const read = grants.map(({ values: [value], holders }) => [lineOf(value), value.key, holders.user[0].name]);
    expect(read).toEqual(rows.flatMap((row, n) => (row ? [[titles + n + 2, row[0], row[2]]] : [])));
  });
  await fc.assert(property, { seed: 15, numRuns: 150 });
});

test("any text is read or explained", async () => {
  const property = fc.asyncProperty(text, text, text, async (before, inside, after) => {
    const { rows, errors, said } = await readGrants(`${before}Login,Store No\n${inside}a,1${after}`);
    expect(rows.length + errors).toBeGreaterThan(0);
    expect(said).not.toMatch(/undefined|NaN/);
  });
  await fc.assert(property, { seed: 15, numRuns: 200 });
});
