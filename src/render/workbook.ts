import writeExcelFile, { type Cell, type CellObject, type Feature, type Image, type Row } from "write-excel-file/node";
import { getCellAddress, sanitizeTextContent } from "write-excel-file/utility";
import { failure } from "../model/diagnostic.js";
import { clipped, codeEscape, figure } from "../model/words.js";
import { UNPRINTABLE } from "./terminal/terminal-text.js";

export interface WorkbookColumn {
  header: string;
  /** In characters. The default fits the content, up to a limit. */
  width?: number;
  /** Text that is wider than the column continues on further lines of its cell. */
  wrap?: boolean;
  /** Offered in a drop-down list, and a cell is tinted until it is filled in. They must hold no comma and no quote. */
  choices?: readonly string[];
}

/** One tab of a workbook: a table with a frozen header and a filter. */
export interface WorkbookTab {
  /** At most 31 characters, and none of : \ / ? * [ ] ' */
  name: string;
  /** Lines above the header. The first is the title. */
  above?: readonly string[];
  columns: readonly WorkbookColumn[];
  /** A string is always stored as text, whatever it looks like. */
  rows: readonly (readonly (string | number)[])[];
}

/** The library does not export this type by name. */
type FileContent = Image["content"];

const EXCEL = { rows: 1_048_576, characters: 32_767 };
const WIDEST = 40;
/** Room for the filter's button. */
const BUTTON_WIDTH = 4;

/** Nearly every cell is like this, and needs no escape. */
const ORDINARY = /^[ -^`-~]{0,1000}$/;
/** XML cannot hold these, and the library would drop them, so that two different names could look the same. */
const NOT_XML = /[\p{Surrogate}\p{Noncharacter_Code_Point}\ufffd]/gu;
/** Unless its cell is formatted as text, a spreadsheet makes a formula of this, or drops its zeros, once it is edited. */
const CONVERTIBLE = /^\s*[=+\-@＝＋－＠0]/;

/** In points. */
const LINE_HEIGHT = 15;
const BOLD: CellObject = { fontFamily: "Calibri", fontSize: 11, fontWeight: "bold" };
const TITLE: CellObject = { ...BOLD, fontSize: 14, height: 22 };
const HEADER: CellObject = { ...BOLD, textColor: "#FFFFFF", backgroundColor: "#1F3A5F" };
const MOST_LINES = 8;
const TO_FILL_IN = { backgroundColor: "#FFF2B3" };

/** The bytes of an .xlsx file. */
export function workbook(tabs: readonly WorkbookTab[]): Promise<Buffer> {
  const sheets = tabs.map((tab) => {
    const widths = tab.columns.map((column, at) => column.width ?? fittingWidth(tab, at));
    const tinted = listColumns(tab).map(({ at, first, last }) => ({
      cellRange: { from: { row: first, column: at + 1 }, to: { row: last, column: at + 1 } },
      condition: { formula: `ISBLANK(${getCellAddress(first - 1, at)})` },
      style: TO_FILL_IN,
    }));
    return {
      sheet: tab.name,
      data: rowsOf(tab, widths),
      columns: widths.map((width) => ({ width })),
      stickyRowsCount: headerRow(tab),
      orientation: "landscape" as const,
      // The library fails on an empty list.
      ...(tinted.length > 0 && { conditionalFormatting: tinted }),
    };
  });
  return writeExcelFile(sheets, { features: [tableFeature(tabs)] }).toBuffer();
}

/** Counted from 1. An empty row keeps the lines above out of the table when someone sorts it. */
function headerRow({ above = [] }: WorkbookTab): number {
  return above.length > 0 ? above.length + 2 : 1;
}

/** The columns that have a drop-down list, with the numbers of the first and last rows of data. */
function listColumns(tab: WorkbookTab): { at: number; choices: readonly string[]; first: number; last: number }[] {
  const [first, last] = [headerRow(tab) + 1, headerRow(tab) + tab.rows.length];
  return tab.columns.flatMap(({ choices }, at) => (choices && last >= first ? { at, choices, first, last } : []));
}

function rowsOf(tab: WorkbookTab, widths: readonly number[]): Row[] {
  const { name, above = [], columns, rows } = tab;
  if (headerRow(tab) + rows.length > EXCEL.rows) {
    const message = `The sheet ${name} would have ${figure(rows.length)} rows, which is more than Excel can open`;
    throw failure("limit-exceeded", message, "Narrow it with --dimension, or use CSV.");
  }
  const styleOf = (value: string | number, at: number): CellObject | null =>
    columns[at]?.wrap ? wrapping(String(value), widths[at] ?? WIDEST) : null;
  return [
    ...above.map((line, at) => [cellOf(line, at === 0 ? TITLE : null)]),
    ...(above.length > 0 ? [[]] : []),
    columns.map(({ header }) => cellOf(header, HEADER)),
    ...rows.map((row) => row.map((value, at) => cellOf(value, styleOf(value, at)))),
  ];
}

/** LibreOffice does not make a row higher for text that wraps, so the height is set here. */
function wrapping({ length }: string, width: number): CellObject | null {
  if (length <= width) return null;
  return { wrap: true, height: LINE_HEIGHT * Math.min(Math.ceil(length / width), MOST_LINES) };
}

/** The library is slow to look up a style, so most cells go without one. */
function cellOf(value: string | number, style: CellObject | null): Cell {
  if (typeof value === "number") return value;
  if (value === "") return null;
  const text = storedText(value);
  if (CONVERTIBLE.test(text)) return { ...style, value: text, type: String, format: "@" };
  return style ? { ...style, value: text } : text;
}

function storedText(text: string): string {
  // The library looks texts up in a plain object, where it would find "constructor". It drops this ending as it writes.
  if (text in Object.prototype) return `${text}\uffff`;
  if (ORDINARY.test(text)) return text;
  const visible = text
    .replace(UNPRINTABLE, (char) => (char === "\n" ? char : codeEscape(char)))
    .replace(NOT_XML, (char) => char.split("").map(codeEscape).join(""));
  // In a workbook, _x0041_ stands for "A" unless its first underscore is escaped in the same way.
  return clipped(visible, EXCEL.characters).replace(/_(?=x[\da-f]{4}_)/gi, "_x005F_");
}

function fittingWidth({ columns, rows }: WorkbookTab, at: number): number {
  const longest = rows.reduce((most, row) => Math.max(most, String(row[at] ?? "").length), 0);
  return Math.max(Math.min(longest + 2, WIDEST), (columns[at]?.header.length ?? 0) + BUTTON_WIDTH);
}

/**
 * What the library has no option for: the filter, the drop-down lists, and printing one page wide under the header.
 * The cells' texts are in another part of the file, so none of them can be taken for one of these tags.
 */
function tableFeature(tabs: readonly WorkbookTab[]): Feature<FileContent> {
  const sheet = (xml: string, tab: WorkbookTab): string =>
    xml
      .replace("<sheetViews>", '<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>$&')
      .replace("</sheetData>", `$&<autoFilter ref="${tableRange(tab)}"/>`)
      .replace("<pageMargins ", (next) => `${dropDowns(tab)}<printOptions gridLines="1"/>${next}`)
      .replace("<pageSetup ", '$&fitToHeight="0" ');
  const names = (): string => `<definedNames>${tabs.map(definedNames).join("")}</definedNames>`;
  return {
    files: {
      transform: {
        "xl/worksheets/sheet{id}.xml": {
          transform: (xml, _, { sheetIndex }) => sheet(xml, tabs[sheetIndex] as WorkbookTab),
        },
        "xl/workbook.xml": { transform: (xml) => xml.replace("<definedNames/>", names) },
        "xl/styles.xml": { transform: withNormalStyle },
      },
    },
  };
}

/** Names the font of the cells that have no style. The library's own option gives every cell one, which is slow. */
function withNormalStyle(styles: string): string {
  return styles
    .replace("<font>", '$&<name val="Calibri"/><sz val="11"/>')
    .replace(
      "<cellXfs ",
      '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>$&',
    )
    .replace("</cellXfs>", '$&<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>');
}

function dropDowns(tab: WorkbookTab): string {
  const lists = listColumns(tab).map(({ at, choices, first, last }) => {
    const cells = `${getCellAddress(first - 1, at)}:${getCellAddress(last - 1, at)}`;
    const formula = `<formula1>"${sanitizeTextContent(choices.join(","))}"</formula1>`;
    // With no error message, Excel also lets someone type a choice in capitals.
    return `<dataValidation type="list" allowBlank="1" sqref="${cells}">${formula}</dataValidation>`;
  });
  return lists.length > 0 ? `<dataValidations count="${lists.length}">${lists.join("")}</dataValidations>` : "";
}

function tableRange(tab: WorkbookTab): string {
  const header = headerRow(tab) - 1;
  return `${getCellAddress(header, 0)}:${getCellAddress(header + tab.rows.length, tab.columns.length - 1)}`;
}

/** Excel keeps the range of a filter, and the rows that it repeats on each printed page, under these two names. */
function definedNames(tab: WorkbookTab, at: number): string {
  const sheet = `'${sanitizeTextContent(tab.name)}'`;
  const range = tableRange(tab).replace(/[A-Z]+|\d+/g, "$$$&");
  const header = `$${headerRow(tab)}`;
  return (
    `<definedName name="_xlnm._FilterDatabase" localSheetId="${at}" hidden="1">${sheet}!${range}</definedName>` +
    `<definedName name="_xlnm.Print_Titles" localSheetId="${at}">${sheet}!${header}:${header}</definedName>`
  );
}
