/** Forms that ECMA-376 allows, or that programs write, and that Excel's own files do not have. */
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { readGrants, WITH_EXPIRY } from "./reading.js";
import { partsOf, workbookOf } from "./workbooks.js";

const HEADER = ["Login", "Store No", "Until"];
const ROWS = [HEADER, ["zoë", "007"], ["bob", 12]];
const [SHEET, BOOK, STYLES] = ["xl/worksheets/sheet0.xml", "xl/workbook.xml", "xl/styles.xml"];
const [STRINGS, RELATIONS] = ["xl/sharedStrings.xml", "xl/_rels/workbook.xml.rels"];

const read = (bytes, ...keys) => readGrants(bytes, { file: "t.xlsx", keys: [WITH_EXPIRY, ...keys] });

/** A workbook with some parts changed. Each change gives text, bytes, or null for no such part. */
function changed(changes, sheets = { Sheet1: ROWS }) {
  const parts = partsOf(sheets);
  const edits = Object.entries(changes).map(([path, change]) => [path, change(parts[path], parts)]);
  const files = Object.entries({ ...parts, ...Object.fromEntries(edits) }).filter(([, content]) => content !== null);
  return Buffer.from(zipSync(Object.fromEntries(files.map(([path, content]) => [path, Buffer.from(content)]))));
}

const replacing = (old, text) => (xml) => xml.replace(old, text);
const utf16 = (xml) => Buffer.from(`\ufeff${xml}`, "utf16le");
const gone = () => null;
const withTab = (tab) => ({ [BOOK]: replacing("</sheets>", `${tab}$&`) });
const either = (xml) =>
  `<mc:AlternateContent><mc:Choice Requires="x">${xml}</mc:Choice><mc:Fallback>${xml}</mc:Fallback></mc:AlternateContent>`;
const twice = (bytes) => Buffer.from(bytes.toString("latin1").replaceAll("2.xml", "1.xml"), "latin1");

// biome-ignore format: one case a line
test.each([
  ["parts in UTF-16", changed({ [SHEET]: utf16, [BOOK]: utf16, [STRINGS]: (xml) => utf16(xml).swap16() })],
  ["UTF-16 with no byte-order mark", changed({ [STRINGS]: (xml) => utf16(xml).subarray(2) })],
  ["UTF-8 that calls itself UTF-16", changed({ [STRINGS]: (xml) => `<?xml version="1.0" encoding="utf-16"?>${xml}` })],
  ["a declared encoding", changed({ [STRINGS]: (xml) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${xml}`, "latin1") })],
  ["styles that are listed and absent", changed({ [STYLES]: gone })],
  ["styles with no bytes", changed({ [STYLES]: () => "" })],
  ["a macro module with no part", changed(withTab('<sheet name="Module1" state="veryHidden" r:id=""/>'))],
  ["a second sheet that was cleared", changed({}, { Old: [[" ", { type: "inlineStr", xml: "<is><t/></is>" }]], New: ROWS })],
  ["targets that lead up", changed({ [RELATIONS]: replacing('"sharedStrings.xml', '"../xl/./sharedStrings.xml') })],
  ["targets with backslashes", changed({ [RELATIONS]: replacing("/xl/worksheets/", "worksheets\\") })],
  ["an escaped target", changed({ [RELATIONS]: replacing("sheet0", "b%C3%A4r%201"), [SHEET]: gone, "xl/worksheets/bär 1.xml": (_, parts) => parts[SHEET] })],
  ["a main part of another name", changed({ "_rels/.rels": replacing("workbook.xml", "b.xml"), "xl/b.xml": (_, parts) => parts[BOOK], "xl/_rels/b.xml.rels": (_, parts) => parts[RELATIONS] })],
  ["a part in pieces", changed({ [SHEET]: gone, [`${SHEET}/[1].last.piece`]: (_, parts) => parts[SHEET].slice(50), [`${SHEET}/[0].piece`]: (_, parts) => parts[SHEET].slice(0, 50) })],
  ["an unused part twice", twice(changed({ "docProps/1.xml": () => "<a/>", "docProps/2.xml": () => "<a/>" }))],
  ["spaces around the signs of attributes", changed({ [SHEET]: replacing(/="/g, ' =\n"') })],
  ["addresses in lower case", changed({ [SHEET]: replacing(/r="[A-C]/g, (start) => start.toLowerCase()) })],
  ["a text in two editions", changed({ [STRINGS]: replacing(/<t [^>]*>007<\/t>/, either) })],
  ["a text beside its own runs", changed({ [STRINGS]: replacing(">007</t>", "$&<r><t>0</t></r><r><t>07</t></r>") })],
  ["NaN in a column that is not read", changed({ [SHEET]: replacing("<v>12</v></c>", '$&<c r="D3"><v>NaN</v></c>') })],
  ["a value of spaces", changed({ [SHEET]: replacing("<v>12</v></c>", '$&<c r="C3" t="s"><v> </v></c>') })],
])("reads a workbook with %s", async (_, bytes) => {
  expect(await read(bytes)).toMatchObject({ found: [], rows: ["2 zoë 007", "3 bob 12"] });
});

test("a style in two editions counts once", async () => {
  const rows = [HEADER, ["ann", { value: 7, format: "000" }]];
  const bytes = changed({ [STYLES]: replacing('<xf numFmtId="0"/>', either) }, { Sheet1: rows });
  expect((await read(bytes)).rows).toEqual(["2 ann 007"]);
});

test("a row with no number lies where its cells say", async () => {
  const bytes = changed({ [SHEET]: replacing(/<row r="\d+"/g, "<row") }, { Sheet1: [HEADER, [], [], ["ann", 1]] });
  expect((await read(bytes)).rows).toEqual(["4 ann 1"]);
});

test("a sheet whose part is lost is damage, unless another sheet is named", async () => {
  const bytes = changed(withTab('<sheet name="Lost" r:id="r99"/>'));
  expect((await read(bytes)).said).toContain("damaged");
  expect((await read(bytes, "sheet: Sheet1")).rows).toHaveLength(2);
});

test.each([
  [{ type: "inlineStr", xml: "<v>1</v><is><t>1</t></is>" }, "1"],
  [{ type: "inlineStr", xml: "<is><t>1</t></is><v>0</v>" }, "1"],
  [{ type: "inlineStr", xml: "<v>1</v>" }, "1"],
  [{ type: "str", xml: "<v>1</v><is><t>1</t></is>" }, "1"],
  [{ xml: "<v>1</v><is><t>1</t></is>" }, "1"],
  [{ type: "s", xml: "<v>0</v><is><t>1</t></is>" }, "Login"],
  [{ xml: "<v> 1.2E1 </v>" }, "12"],
])("the cell %j is %s", async (cell, shown) => {
  expect(await read(workbookOf([HEADER, ["ann", cell]]))).toMatchObject({ found: [], rows: [`2 ann ${shown}`] });
});

test("a text is read with what its format puts around it", async () => {
  const sheets = { Sheet1: [HEADER, ["ann", { value: 7, format: '"S-"@' }]] };
  expect((await read(changed({ [SHEET]: replacing('s="1"', '$& t="str"') }, sheets))).rows).toEqual(["2 ann S-7"]);
});

// biome-ignore format: one case a line
test.each([
  ["a number that is none", workbookOf([HEADER, ["ann", { xml: "<v>0x10</v>" }]]), "stored as a number"],
  ["two different texts", workbookOf([HEADER, ["ann", { type: "inlineStr", xml: "<is><t>1</t><r><t>2</t></r></is>" }]]), "two texts"],
  ["a number whose style is lost", changed({ [STYLES]: gone }, { Sheet1: [HEADER, ["ann", { value: 7, format: "000" }]] }), "cannot follow"],
  ["a zero date", workbookOf([HEADER, ["ann", 1, { value: 0, format: 14 }]]), "zero date"],
  ["an attribute that cannot be read", changed({ [SHEET]: replacing(/" t="s"/g, '"t="s"') }), "damaged"],
  ["a piece that is lost", changed({ [SHEET]: gone, [`${SHEET}/[0].piece`]: (_, parts) => parts[SHEET] }), "damaged"],
  ["a document of another kind", changed({ [BOOK]: () => "<w:document/>" }), "not an .xlsx"],
])("refuses %s", async (_, bytes, cause) => {
  const { rows, errors, said } = await read(bytes);
  expect([rows, errors]).toEqual([[], 1]);
  expect(said).toContain(cause);
});

test("a zero date that its format hides is blank", async () => {
  const bytes = workbookOf([HEADER, ["ann", 1, { value: 0, format: "dd/mm/yyyy;;" }]]);
  expect(await read(bytes)).toMatchObject({ found: [], rows: ["2 ann 1"] });
});

const struckFont = (strike) => ({
  [STYLES]: (xml) =>
    xml
      .replace("<cellXfs>", `<fonts><font/><font>${strike}</font></fonts>$&`)
      .replace("</cellXfs>", '<xf fontId="1"/>$&'),
});
const styled = (address) => ({ [SHEET]: replacing(`r="${address}"`, '$& s="1"') });

// biome-ignore format: one case a line
test.each([
  ["a cell's font", { ...struckFont("<strike/>"), ...styled("A3") }, ["t.xlsx:3:1 struck-rows"]],
  ["a part of a text", { [STRINGS]: replacing(/<t [^>]*>bob<\/t>/, "<r><t>b</t></r><r><rPr><strike/></rPr><t>ob</t></r>") }, ["t.xlsx:3:1 struck-rows"]],
  ["a font that turns it off", { ...struckFont('<strike val="false"/>'), ...styled("A3") }, []],
  ["a column that is not read", { ...struckFont("<strike/>"), ...styled("D3") }, []],
])("strikethrough in %s gives %j", async (_, changes, found) => {
  const bytes = changed(changes, { Sheet1: [HEADER, ["ann", 1], ["bob", 2, null, "note"]] });
  expect(await read(bytes)).toMatchObject({ found, errors: 0, rows: ["2 ann 1", "3 bob 2"] });
});
