import writeExcelFile, { type Cell, type CellObject, type Feature, type Image, type Row } from "write-excel-file/node";
import {
  findElement,
  getCellAddress,
  getOrderOfSiblings,
  insertElementMarkupAccordingToOrderOfSiblings,
  replaceElement,
  sanitizeTextContent,
} from "write-excel-file/utility";
import { failure } from "../model/diagnostic.js";
import { clipped, codeEscape, figure } from "../model/words.js";
import { UNPRINTABLE } from "./terminal/terminal-text.js";

export interface WorkbookColumn {
  header: string;
  /** In characters. The default fits the content, up to a limit. */
  width?: number;
  /** Long text continues on further lines of its cell. */
  wrap?: boolean;
  /** The reader is meant to type here, so the cells are tinted. */
  input?: boolean;
  /** Offered in a drop-down list. They must hold no comma and no quote. */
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

/** XML cannot hold these, and the library would drop them, so that two different names could look the same. */
const NOT_XML = /[\p{Surrogate}\p{Noncharacter_Code_Point}\ufffd]/gu;
/** A spreadsheet would make a formula, a number or a date of such text as soon as someone edits its cell. */
const CONVERTIBLE = /^\s*[=+\-@＝＋－＠\d]/;

const TITLE: CellObject = { fontWeight: "bold", fontSize: 14 };
const HEADER: CellObject = { fontWeight: "bold", textColor: "#FFFFFF", backgroundColor: "#1F3A5F" };
const INPUT: CellObject = { backgroundColor: "#FFF8DC", borderColor: "#D9D2B0", borderStyle: "thin" };

/** The bytes of an .xlsx file. */
export function workbook(tabs: readonly WorkbookTab[]): Promise<Buffer> {
  const sheets = tabs.map((tab) => ({
    sheet: tab.name,
    data: rowsOf(tab),
    columns: tab.columns.map((column, at) => ({ width: column.width ?? fittingWidth(tab, at) })),
    stickyRowsCount: headerRow(tab),
    orientation: "landscape" as const,
  }));
  return writeExcelFile(sheets, { features: [tableFeature(tabs)] }).toBuffer();
}

/** Counted from 1. An empty row keeps the lines above out of the table when someone sorts it. */
function headerRow({ above = [] }: WorkbookTab): number {
  return above.length > 0 ? above.length + 2 : 1;
}

function rowsOf(tab: WorkbookTab): Row[] {
  const { name, above = [], columns, rows } = tab;
  if (headerRow(tab) + rows.length > EXCEL.rows) {
    const message = `The sheet ${name} would have ${figure(rows.length)} rows, which is more than Excel can open`;
    throw failure("limit-exceeded", message, "Narrow it with --dimension, or use CSV.");
  }
  const styles = columns.map(({ wrap, input }) =>
    wrap || input ? { wrap: wrap === true, ...(input && INPUT) } : null,
  );
  return [
    ...above.map((line, at) => [cellOf(line, at === 0 ? TITLE : null)]),
    ...(above.length > 0 ? [[]] : []),
    columns.map(({ header }) => cellOf(header, HEADER)),
    ...rows.map((row) => row.map((value, at) => cellOf(value, styles[at] ?? null))),
  ];
}

/** The library is slow to look up a style, so most cells go without one. */
function cellOf(value: string | number, style: CellObject | null): Cell {
  if (typeof value === "number") return style ? { ...style, value } : value;
  const text = storedText(value);
  return style || CONVERTIBLE.test(text) ? { ...style, value: text, type: String, format: "@" } : text;
}

function storedText(text: string): string {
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

/** What the library has no option for: the filter, the drop-down lists, and printing one page wide under the header. */
function tableFeature(tabs: readonly WorkbookTab[]): Feature<FileContent> {
  const order = getOrderOfSiblings("xl/worksheets/sheet{id}.xml", "worksheet") ?? [];
  const insert = (xml: string, element: string): string =>
    insertElementMarkupAccordingToOrderOfSiblings(xml, element, order, "worksheet");
  return {
    files: {
      transform: {
        "xl/worksheets/sheet{id}.xml": {
          transform: (xml, _, { sheetIndex }) => sheetElements(tabs[sheetIndex] as WorkbookTab).reduce(insert, xml),
          transformElementAttributes: (tag, attributes) =>
            tag === "pageSetup" ? { ...attributes, fitToHeight: 0 } : attributes,
        },
        "xl/workbook.xml": {
          transform: (xml) => {
            const empty = findElement(xml, "definedNames");
            const names = `<definedNames>${tabs.map(definedNames).join("")}</definedNames>`;
            return empty ? replaceElement(xml, empty, names) : xml;
          },
        },
      },
    },
  };
}

function sheetElements(tab: WorkbookTab): string[] {
  const first = headerRow(tab);
  const lists = tab.columns.flatMap(({ choices }, at) => {
    if (!choices || tab.rows.length === 0) return [];
    const cells = `${getCellAddress(first, at)}:${getCellAddress(first + tab.rows.length - 1, at)}`;
    const formula = `<formula1>"${sanitizeTextContent(choices.join(","))}"</formula1>`;
    // With no error message, Excel also lets someone type a choice in capitals.
    return `<dataValidation type="list" allowBlank="1" sqref="${cells}">${formula}</dataValidation>`;
  });
  return [
    '<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>',
    `<autoFilter ref="${tableRange(tab)}"/>`,
    ...(lists.length > 0 ? [`<dataValidations count="${lists.length}">${lists.join("")}</dataValidations>`] : []),
  ];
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
