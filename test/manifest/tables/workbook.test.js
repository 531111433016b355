import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../../src/model/limits.js";
import { lineOf } from "../../../src/model/place.js";
import { COLUMNS, readGrants, WITH_EXPIRY } from "./reading.js";
import { partsOf, workbookOf, zipped } from "./workbooks.js";

const HEADER = ["Login", "Store No", "Until"];
const ROWS = [HEADER, ["ann", "007"], ["bob", 12]];
const SHEET = "xl/worksheets/sheet0.xml";

const read = (bytes, ...keys) => readGrants(bytes, { file: "t.xlsx", keys: [WITH_EXPIRY, ...keys] });
const readCell = (cell, options) => read(workbookOf([HEADER, ["ann", cell]], options));

function edited(edit, level) {
  const parts = partsOf({ Sheet1: ROWS });
  return zipped({ ...parts, [SHEET]: edit(parts[SHEET]) }, level);
}

/** The archive, with another size claimed for the sheet. */
function claiming(size, bytes) {
  bytes.writeUInt32LE(size, bytes.lastIndexOf(SHEET) - 22);
  return bytes;
}

test.each([
  ["shared strings", workbookOf(ROWS)],
  ["inline strings", workbookOf(ROWS, { inline: true })],
  ["parts that are not packed", edited((xml) => xml, 0)],
  ["prefixed names", edited((xml) => xml.replace(/<(\/?)/g, "<$1x:"))],
  ["cells with no address", edited((xml) => xml.replace(/ r="\w+"/g, ""))],
  ["megabytes of spaces", edited((xml) => xml.replace("<row", `${" ".repeat(5_000_000)}<row`))],
  ["a drawing's anchor", edited((xml) => xml.replace("</worksheet>", "<from><xdr:row>1</xdr:row></from>$&"))],
  ["an empty sheet beside it", zipped(partsOf({ Empty: [], Data: ROWS }))],
])("reads a workbook with %s", async (_, bytes) => {
  expect(await read(bytes)).toMatchObject({ found: [], rows: ["2 ann 007", "3 bob 12"] });
});

// biome-ignore format: one case a line
test.each([
  [{ value: 7, format: "000" }, "007"],
  [{ value: 1234, format: "000" }, "1234"],
  [{ value: 42, format: '"S-"0000' }, "S-0042"],
  [{ value: 1234, format: "00\\-000" }, "01-234"],
  [{ value: 7, format: "[Blue]000_);[Red]\\(000\\)" }, "007"],
  [{ value: 0, format: "000" }, "000"],
  [{ value: 1.1, format: 2 }, "1.10"],
  [{ value: 101102, format: 3 }, "101,102"],
  [{ value: 7, format: 49 }, "7"],
  [{ value: 46388, format: "mmm\\ yyyy" }, "Jan 2027"],
  [{ value: 46388, format: 14 }, "2027-01-01"],
  [0.1 + 0.2, "0.3"],
  [123456789012345, "123456789012345"],
  [-7, "-7"],
  [{ type: "b", xml: "<v>1</v>" }, "TRUE"],
  [{ type: "str", xml: "<f>B1</f><v>A &amp; &#x1F600;</v>" }, "A & 😀"],
  [{ xml: "<f>1-1</f><v>0</v>" }, "0"],
  [{ type: "inlineStr", xml: "<is><r><t>東</t></r> <r><rPr/><t>京</t></r><rPh><t>トウ</t></rPh></is>" }, "東京"],
  ["a_x005F_x0041_", "a_x0041_"],
])("the cell %j is %s", async (cell, shown) => {
  expect(await readCell(cell)).toMatchObject({ found: [], rows: [`2 ann ${shown}`] });
});

test.each([
  [{ type: "e", xml: "<f>NA()</f><v>#N/A</v>" }, "error #N/A"],
  [{ xml: "<f>B1</f>" }, "no stored result"],
  [{ xml: "<f>B1</f><v/>" }, "no stored result"],
  [{ xml: "<f>B1</f><v>0</v>" }, "no stored result", { settings: '<calcPr fullCalcOnLoad="1"/>' }],
  [{ type: "str", xml: '<f>""</f><v></v>' }, "blank"],
  [1234567890123456, "more digits"],
  [{ value: 0.5, format: "0%" }, "cannot follow"],
  [{ value: 0.5, format: 12 }, "cannot follow"],
  [{ value: 7, format: "[<10]00;0" }, "cannot follow"],
  [{ value: 7, format: ";;;" }, "cannot follow"],
])("the cell %j is refused: %s", async (cell, cause, options) => {
  const { found, said, rows } = await readCell(cell, options);
  expect([found, rows]).toEqual([["t.xlsx:2:2 bad-cell"], []]);
  expect(said).toContain(cause);
});

test.each([
  [{ value: 46477, format: 14 }, ""],
  [{ value: 46477.7, format: "dd/mm/yy" }, ""],
  [{ value: 46477, format: 22 }, ""],
  [{ value: 46477, format: "[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy" }, ""],
  [{ value: 45015, format: 14 }, '<workbookPr date1904="1"/>'],
  [{ type: "d", xml: "<v>2027-03-31T00:00:00</v>" }, ""],
  [20270331, ""],
])("the date %j is 31 March 2027", async (cell, settings) => {
  expect((await read(workbookOf([HEADER, ["ann", 1, cell]], { settings }))).rows).toEqual(["2 ann 1 2027-03-31"]);
});

test("hidden rows count, and a warning says so", async () => {
  const hide = (row) => Object.assign([...row], { hidden: true });
  const { found, said, rows, errors } = await read(workbookOf([HEADER, hide(ROWS[1]), hide(ROWS[2])]));
  expect([found, rows, errors]).toEqual([["t.xlsx:2:1 hidden-rows"], ["2 ann 007", "3 bob 12"], 0]);
  expect(said).toContain("like 1 more");
});

describe("a merged cell", () => {
  test("counts for each row that it spans, whatever lies beneath it", async () => {
    const rows = [HEADER, ["ann", 1, "2027-03-31"], ["unseen", 2], [null, 3], ["bob", 4]];
    expect(await read(workbookOf(rows, { merges: ["C2:C3", "A2:A4"] }))).toMatchObject({
      found: ["t.xlsx:3:1 merged-cells"],
      errors: 0,
      rows: ["2 ann 1 2027-03-31", "3 ann 2 2027-03-31", "4 ann 3", "5 bob 4"],
    });
  });

  test("is an error across a column that is read", async () => {
    const { found, rows } = await read(workbookOf([HEADER, ["ann", 1]], { merges: ["B2:C2"] }));
    expect([found, rows]).toEqual([["t.xlsx:2:3 bad-cell"], []]);
  });

  test("may be a title, or a header two rows high", async () => {
    const rows = [["Roster"], ["Login", "Store No", "Period"], [null, null, "From"], ["ann", 1]];
    const bytes = workbookOf(rows, { merges: ["A1:C1", "A2:A3", "B2:B3"] });
    expect(await readGrants(bytes, { file: "t.xlsx", keys: [COLUMNS] })).toMatchObject({
      found: [],
      rows: ["4 ann 1"],
    });
  });
});

test.each([
  [[], [], 'hold data: "Old", "Current"'],
  [["sheet: current"], ["2 ann 007", "3 bob 12"], ""],
  [["sheet: Next"], [], 'Its sheets are "Old", "Current"'],
])("of two sheets, %j reads %j", async (keys, rows, cause) => {
  const result = await read(zipped(partsOf({ Old: [HEADER, ["cy", 1]], Current: ROWS })), ...keys);
  expect(result.rows).toEqual(rows);
  expect(result.said).toContain(cause);
});

const OLD_FORMAT = Buffer.from("d0cf11e0a1b11ae1", "hex");

// biome-ignore format: one case a line
test.each([
  ["an old .xls", OLD_FORMAT, "bad-table", "old .xls"],
  ["an encrypted workbook", Buffer.concat([OLD_FORMAT, Buffer.from("EncryptedPackage", "utf16le")]), "bad-table", "encrypted"],
  ["text under a workbook's name", "Login,Store No\n", "bad-table", "not a workbook"],
  ["another archive", zipped({ "content.xml": "<a/>" }), "bad-table", "not an .xlsx"],
  ["an archive that is cut off", workbookOf(ROWS).subarray(0, -30), "bad-table", "cut off"],
  ["a sheet that is cut off", edited((xml) => xml.slice(0, xml.lastIndexOf("<row"))), "bad-table", "cut off"],
  ["a changed digit", Buffer.from(edited((xml) => xml, 0).toString("latin1").replace("<v>12", "<v>13"), "latin1"), "bad-table", "damaged"],
  ["rows out of order", edited((xml) => xml.replace('row r="3"', 'row r="2"')), "bad-table", "damaged"],
  ["endless nesting", edited(() => "<a>".repeat(1000)), "bad-table", "damaged"],
  ["a part larger than it claims", claiming(100, workbookOf(ROWS)), "bad-table", "damaged"],
  ["a part past the limit", claiming(LIMITS.unpackedBytes + 1, workbookOf(ROWS)), "limit-exceeded", "512 MiB"],
  ["a row past the limit", edited((xml) => xml.replace('row r="3"', 'row r="900000000"')), "limit-exceeded", "rows"],
])("refuses %s", async (_, bytes, code, cause) => {
  const { found, said } = await read(bytes);
  expect(found).toEqual([`t.xlsx ${code}`]);
  expect(said).toContain(cause);
});

test("whatever is written to a workbook is read back, each cell at its row", async () => {
  const name = fc.string({ unit: fc.constantFrom(..."a7é &<>\"'\n😀"), maxLength: 6 }).map((inner) => `x${inner}y`);
  const day = fc.integer({ min: 30_000, max: 80_000 });
  const row = fc.record({ user: name, store: fc.nat(99_999), width: fc.integer({ min: 1, max: 6 }), day });
  const table = fc.array(fc.option(row), { minLength: 1, maxLength: 6 }).filter((rows) => rows.some(Boolean));
  const property = fc.asyncProperty(table, fc.boolean(), fc.boolean(), async (rows, inline, from1904) => {
    const cells = ({ user, store, width, day }) => [
      user,
      { value: store, format: "0".repeat(width) },
      { value: from1904 ? day - 1462 : day, format: 14 },
    ];
    const options = { inline, settings: `<workbookPr date1904="${from1904}"/>` };
    const { grants } = await read(workbookOf([HEADER, ...rows.map((each) => (each ? cells(each) : []))], options));
    const expected = ({ user, store, width, day }) => [
      user,
      `${store}`.padStart(width, "0"),
      (day - 25_569) * 86_400_000,
    ];
    expect(
      grants.map((grant) => [lineOf(grant.place), grant.holders.user[0].name, grant.values[0].key, grant.expires]),
    ).toEqual(rows.flatMap((each, n) => (each ? [[n + 2, ...expected(each)]] : [])));
  });
  await fc.assert(property, { seed: 15, numRuns: 100 });
});

test("a damaged workbook is refused, or reads as before", async () => {
  const whole = workbookOf(ROWS);
  const position = fc.noBias(fc.nat(whole.length - 1));
  const property = fc.asyncProperty(position, fc.nat(255), fc.boolean(), async (at, byte, cut) => {
    const bytes = Buffer.from(whole).fill(byte, at, at + 1);
    const { rows, errors } = await read(cut ? whole.subarray(0, at) : bytes);
    if (errors === 0) expect(rows).toEqual(["2 ann 007", "3 bob 12"]);
  });
  await fc.assert(property, { seed: 15, numRuns: 400 });
});

test("any format shows a number or is refused", async () => {
  const format = fc.string({ unit: fc.constantFrom(...'0#,.;"\\_*[]@ymdh-E%/ '), minLength: 1, maxLength: 8 });
  const property = fc.asyncProperty(
    format,
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    async (code, value) => {
      const { rows, errors } = await readCell({ value, format: code });
      expect(rows.length + errors).toBe(1);
      expect(rows.join()).not.toMatch(/undefined|null|NaN/);
    },
  );
  await fc.assert(property, { seed: 15, numRuns: 150 });
});
