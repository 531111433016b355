import { monthNamed } from "../manifest/month-named.js";
import { type Cell, textIn } from "../manifest/tables/sheet.js";
import { foldName } from "../model/fold-name.js";

const NUMBER = /^[+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?%?$/;
/** Excel shows a long number with six digits, as 1.23457E+11, and saves it so in a CSV file. */
const ROUNDING = 1e-5;

/**
 * Whether a returned cell still says what dimsync wrote there. A spreadsheet that opens a CSV file turns the store 007
 * into 7 and the size 1-2 into a date, and may save 東京 as ??. None of that is the reviewer's doing.
 */
export function isSameCell(written: string, cell: Cell | undefined): boolean {
  if (written === cell) return true;
  const [before, after] = [plain(written), plain(textIn(cell))];
  const date = typeof cell === "object" && "date" in cell ? cell.date.slice(0, 10) : after;
  return before === after || isSameNumber(before, after) || isSameDate(before, date) || hasLostLetters(before, after);
}

/** Without what the writers add to keep a name from being a formula, or to show an invisible character. */
function plain(text: string): string {
  const unescaped = text.replace(/\\u([\da-f]{4})/g, (_, code: string) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
  return foldName(unescaped).replaceAll("'", "").replace(/\s+/g, " ");
}

function isSameNumber(before: string, after: string): boolean {
  if (!NUMBER.test(before) || !NUMBER.test(after)) return false;
  const [a, b] = [Number.parseFloat(before.replace(",", ".")), Number.parseFloat(after.replace(",", "."))];
  return a === b || (after.includes("e") && Math.abs(a - b) <= Math.abs(a) * ROUNDING);
}

/** The spreadsheet may add the year or the day, and chooses the order. */
function isSameDate(before: string, after: string): boolean {
  const [written, shown] = [dateParts(before), dateParts(after)];
  return written !== null && shown !== null && written.every((part) => shown.includes(part));
}

function dateParts(text: string): number[] | null {
  const words = text.match(/\d+|\p{L}+/gu) ?? [];
  const parts = words.map((word) =>
    /^\d/.test(word) ? Number(word) % 2000 : word.length > 2 ? monthNamed(word) || -1 : -1,
  );
  return parts.length >= 2 && parts.length <= 3 && !parts.includes(-1) ? parts : null;
}

/** A legacy encoding has "?" or the nearest plain letter for each one that it lacks. */
function hasLostLetters(before: string, after: string): boolean {
  const [written, shown] = [[...before], [...after]];
  const isLost = (char: string, at: number): boolean =>
    char > "~" && (shown[at] === "?" || shown[at] === char.normalize("NFD")[0]);
  return written.length === shown.length && written.every((char, at) => char === shown[at] || isLost(char, at));
}
