import { strToU8, zipSync } from "fflate";

const RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function relations(targets) {
  const items = targets.map(
    ([kind, path], n) => `<Relationship Id="r${n}" Type="${RELATION}/${kind}" Target="${path}"/>`,
  );
  return `<Relationships>${items.join("")}</Relationships>`;
}

/**
 * The parts of a workbook, by path. `sheets` has rows by name. A cell is text, a number, null, `{ value, format }`, or
 * `{ type, xml }` for its raw content. A row is an array, which may have the property `hidden`.
 */
export function partsOf(sheets, { merges = [], settings = "", inline = false } = {}) {
  const [strings, formats] = [[], []];
  const cellXml = (cell, at) => {
    if (cell === null || cell === "") return "";
    if (typeof cell === "number") return `<c r="${at}"><v>${cell}</v></c>`;
    if (cell.format !== undefined) return `<c r="${at}" s="${formats.push(cell.format)}"><v>${cell.value}</v></c>`;
    if (cell.xml) return `<c r="${at}" t="${cell.type ?? "n"}">${cell.xml}</c>`;
    const text = `<t xml:space="preserve">${escaped(cell)}</t>`;
    if (inline) return `<c r="${at}" t="inlineStr"><is>${text}</is></c>`;
    return `<c r="${at}" t="s"><v>${strings.push(`<si>${text}</si>`) - 1}</v></c>`;
  };
  const rowXml = (row, n) => {
    const cells = row.map((cell, column) => cellXml(cell, `${"ABCDEFGHIJ"[column]}${n + 1}`));
    return row.length === 0 ? "" : `<row r="${n + 1}"${row.hidden ? ' hidden="1"' : ""}>${cells.join("")}</row>`;
  };
  const merged = merges.map((range) => `<mergeCell ref="${range}"/>`).join("");
  const worksheets = Object.values(sheets).map((rows, n) => [
    `xl/worksheets/sheet${n}.xml`,
    `<worksheet><sheetData>${rows.map(rowXml).join("")}</sheetData><mergeCells>${merged}</mergeCells></worksheet>`,
  ]);
  const tabs = Object.keys(sheets).map((name, n) => `<sheet name="${escaped(name)}" r:id="r${n}"/>`);
  const isBuiltIn = (format) => typeof format === "number";
  const codes = formats.map((format, n) =>
    isBuiltIn(format) ? "" : `<numFmt numFmtId="${200 + n}" formatCode="${escaped(format)}"/>`,
  );
  const styles = formats.map((format, n) => `<xf numFmtId="${isBuiltIn(format) ? format : 200 + n}"/>`);
  return {
    "_rels/.rels": relations([["officeDocument", "xl/workbook.xml"]]),
    "xl/workbook.xml": `<workbook>${settings}<sheets>${tabs.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": relations([
      ...worksheets.map(([path]) => ["worksheet", `/${path}`]),
      ["sharedStrings", "sharedStrings.xml"],
      ["styles", "styles.xml"],
    ]),
    ...Object.fromEntries(worksheets),
    "xl/sharedStrings.xml": `<sst>${strings.join("")}</sst>`,
    "xl/styles.xml": `<styleSheet><numFmts>${codes.join("")}</numFmts><cellStyleXfs><xf numFmtId="9"/></cellStyleXfs>
      <cellXfs><xf numFmtId="0"/>${styles.join("")}</cellXfs></styleSheet>`,
  };
}

export function zipped(parts, level = 1) {
  const files = Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(files), { level, mtime: "2027-01-01" }));
}

export const workbookOf = (rows, options) => zipped(partsOf({ Sheet1: rows }, options));
