import { strFromU8, unzipSync } from "fflate";
import { expect, test } from "vitest";
import { openWorkbook } from "../../src/manifest/tables/workbook.js";
import { workbook } from "../../src/render/workbook.js";

const columns = [{ header: "Name" }, { header: "Decision", choices: ["keep", "revoke"] }];

async function written(tab) {
  const bytes = await workbook([{ name: "R & D", columns, ...tab }]);
  const rows = [];
  await openWorkbook(bytes, null, () => {}).scan(({ number, cells }) => rows.push([number, ...cells]));
  const parts = unzipSync(bytes);
  const [sheet, book, styles] = ["worksheets/sheet1", "workbook", "styles"].map((name) =>
    strFromU8(parts[`xl/${name}.xml`]),
  );
  return { rows, sheet, book, styles };
}

test("the header is frozen and filtered, below the lines above it", async () => {
  const { rows, sheet, book, styles } = await written({
    above: ["Title", "Due soon"],
    rows: [
      ["a", ""],
      ["b", ""],
    ],
  });
  expect(rows.map((row) => row.slice(0, 2))).toEqual([
    [1, "Title"],
    [2, "Due soon"],
    [4, "Name"],
    [5, "a"],
    [6, "b"],
  ]);
  expect(sheet).toMatch(/<pane ySplit="4"[^>]*state="frozen"/);
  expect(sheet).toContain('sqref="B5:B6"><formula1>"keep,revoke"</formula1>');
  expect(sheet).toMatch(
    /<sheetPr>.*<sheetViews>.*<\/sheetData><autoFilter ref="A4:B6"\/><conditionalFormatting.*<dataValidations.*<pageMargins/,
  );
  expect(sheet).toMatch(/<\/dataValidations><printOptions gridLines="1"\/><pageMargins.*<pageSetup fitToHeight="0"/);
  expect(styles).toMatch(
    /<fonts[^>]*><font><name val="Calibri"\/><sz val="11"\/>.*<cellStyleXfs.*<cellXfs.*<cellStyles.*<dxfs/,
  );
  expect(book).toContain("'R &amp; D'!$A$4:$B$6");
});

test.each([
  ["=1+1", "=1+1"],
  ["007", "007"],
  ["constructor", "constructor"],
  ["__proto__", "__proto__"],
  ["<b>&amp;</b>", "<b>&amp;</b>"],
  ["a_x0041_b", "a_x0041_b"],
  ["東京 😀", "東京 😀"],
  ["a\u0000b\u001b", "a\\u0000b\\u001b"],
  ["a\ud800b\uffff", "a\\ud800b\\uffff"],
])("%j is stored as the text %j", async (text, expected) => {
  const { rows, sheet } = await written({ rows: [[text, ""]] });
  expect(rows[1][1]).toBe(expected);
  expect(sheet).toMatch(/<c r="A2"[^>]* t="s"/);
  expect(sheet).not.toContain("<f>");
});

test("a cell is cut to what Excel can hold", async () => {
  const { rows } = await written({ rows: [["x".repeat(40_000), ""]] });
  expect(rows[1][1]).toHaveLength(32_767);
});

test("a table with no rows has no drop-down list", async () => {
  expect((await written({ rows: [] })).sheet).not.toContain("dataValidation");
});
