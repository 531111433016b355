import { stringify } from "csv-stringify/sync";
import { codeEscape } from "../model/words.js";
import { UNPRINTABLE } from "./terminal/terminal-text.js";

/** Without it, Excel reads the file in the computer's legacy code page. */
export const BOM = "\ufeff";

/** A spreadsheet that is set to split at semicolons or tabs also starts a cell there, and after a line break. */
const FORMULA = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

/** Rows that end in CRLF. Every cell stays text in a spreadsheet. */
export function csv(rows: string[][]): string {
  const cast = { string: (text: string) => text.replace(UNPRINTABLE, unlessSpace).replace(FORMULA, "$1'") };
  return stringify(rows, { cast, record_delimiter: "windows", quoted_match: /[\r\n\t;]/ });
}

function unlessSpace(char: string): string {
  return "\t\r\n".includes(char) ? char : codeEscape(char);
}
