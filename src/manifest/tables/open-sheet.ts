import { GET_AGAIN, type Reserve, type Sheet, TableFault } from "./sheet.js";

const SAVE_AS = 'Save it as "Excel Workbook (.xlsx)" or as CSV, and name that file.';

/**
 * Opens a CSV file or one sheet of a workbook. The content tells which it is, since people rename a file to change its
 * kind. `headers` are those that the table must have, which show the delimiter of a CSV file.
 */
export async function openSheet(
  file: string,
  bytes: Buffer,
  { sheet, headers }: { sheet: string | null; headers: readonly string[] },
  reserve: Reserve,
  warn: (warning: TableFault) => void,
): Promise<Sheet> {
  const start = bytes.toString("latin1", 0, 64);
  if (start.startsWith("PK\x03\x04")) {
    return (await import("./workbook.js")).openWorkbook(bytes, sheet, reserve);
  }
  if (start.startsWith("\xd0\xcf\x11\xe0") && bytes.includes("EncryptedPackage", 0, "utf16le")) {
    const hint = "Save a copy with no password and no sensitivity label that encrypts it.";
    throw new TableFault("bad-table", "The workbook is encrypted", hint);
  }
  if (start.startsWith("\xd0\xcf\x11\xe0") || /\.xls$/i.test(file)) {
    throw new TableFault("bad-table", "The file is in Excel's old .xls format", SAVE_AS);
  }
  if (start.startsWith("version https://git-lfs")) {
    throw new TableFault("bad-table", "The file is only Git LFS's pointer to the table", 'Run "git lfs pull".');
  }
  if (bytes.length === 0) {
    throw new TableFault("too-few-rows", "The file is empty", `${GET_AGAIN} Even a table with no rows has its header.`);
  }
  if (!/\.(?:csv|tsv|txt)$/i.test(file)) {
    throw new TableFault("bad-table", "The file is not a workbook, whatever its name says", SAVE_AS);
  }
  if (sheet !== null) throw new TableFault("bad-table", "A CSV file has no sheets", 'Delete "sheet".', "manifest");
  return (await import("./csv.js")).openCsv(bytes, headers, reserve, warn);
}
