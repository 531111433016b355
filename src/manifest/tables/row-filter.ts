import { distance } from "fastest-levenshtein";
import { foldName } from "../../model/fold-name.js";
import type { Problems } from "../../model/problems.js";
import { counted, figure, firstFew, quoted } from "../../model/words.js";
import type { Condition, TableKeys } from "../read-table-keys.js";
import { type Cell, doubtIn, type Row, TableFault, textIn } from "./sheet.js";

interface Test extends Condition {
  position: number;
  /** Whether a row has shown each of the texts, which are folded. */
  met: Map<string, boolean>;
  /** The column's other texts, by their folded form, each with its first row. */
  others: Map<string, { text: string; row: number }>;
}

/** Of one column. It is enough to find a misspelt status or country among them. */
const MOST_OTHERS = 1000;
const LONGEST_OTHER = 200;
/** A column with more different texts than this may hold personal data, which a message is not to print. */
const MOST_LISTED = 10;

/** Applies a table's `where`. Whoever is in a row that it leaves out loses access, so it also looks for typos. */
export class RowFilter {
  readonly #tests: Test[];

  constructor(where: readonly Condition[], positions: readonly number[]) {
    this.#tests = where.map((condition, index) => ({
      ...condition,
      position: positions[index] ?? 0,
      met: new Map(condition.texts.map(({ text }) => [foldName(text), false])),
      others: new Map(),
    }));
  }

  /** Whether a row is to be read. It is a fault if that depends on a cell with no single reading. */
  admits({ number, cells }: Row): boolean | TableFault {
    let [isLeftOut, fault]: [boolean, TableFault | null] = [false, null];
    for (const { header, position, met, others } of this.#tests) {
      const doubt = doubtIn(cells[position]);
      if (doubt) {
        const message = `The cell under ${quoted(header)} ${doubt.doubt}, so "where" cannot tell whether the row counts`;
        fault ??= new TableFault("bad-cell", message, doubt.hint, number);
        continue;
      }
      const readings = readingsOf(cells[position]);
      const wanted = readings.filter((reading) => met.has(reading));
      for (const reading of wanted) met.set(reading, true);
      if (wanted.length > 0) continue;
      isLeftOut = true;
      const [folded = ""] = readings;
      if (others.size < MOST_OTHERS && folded.length <= LONGEST_OTHER && !others.has(folded)) {
        others.set(folded, { text: textIn(cells[position]), row: number });
      }
    }
    return isLeftOut ? false : (fault ?? true);
  }

  /** Reports the texts that fit no row, and the cells that nearly fit. Call it after the last row. */
  reportTypos(file: string, problems: Problems, warn: (warning: TableFault) => void): void {
    for (const { header, texts, met, others } of this.#tests) {
      for (const { text, place } of others.size > 0 ? texts : []) {
        const [, near] = [...others].find(([other]) => isTypo(foldName(text), other)) ?? [];
        const unmet = `No row of ${file} has ${quoted(text)} under ${quoted(header)}`;
        if (met.get(foldName(text))) {
          if (!near) continue;
          const message = `"where" leaves this row out, because it has ${quoted(near.text)} and not ${quoted(text)}`;
          warn(
            new TableFault("skipped-row", message, 'If that is a typo, correct it, or add it to "where".', near.row),
          );
        } else if (near) {
          const hint = `Did you mean ${quoted(near.text)}? As it stands, those rows would lose their access.`;
          problems.error("empty-pattern", place, unmet, hint);
        } else {
          const found = firstFew([...others.values()], MOST_LISTED, (other) => quoted(other.text));
          const listed = others.size <= MOST_LISTED ? ` The rows that are left out have ${found}.` : "";
          problems.warn("empty-pattern", place, unmet, `Check that the table spells it this way.${listed}`);
        }
      }
    }
  }
}

/**
 * False, with an error, where too few rows were read. Those that `where` leaves out do not count, so that a renamed
 * status is noticed like a filtered export.
 */
export function checkRowCount(
  table: TableKeys,
  file: string,
  read: number,
  leftOut: number,
  problems: Problems,
): boolean {
  const { minRows, where, place } = table;
  if (read >= (minRows?.count ?? 1)) return true;
  const beside = leftOut > 0 ? ` beside the ${figure(leftOut)} that "where" leaves out` : "";
  const has = `${file} has ${read === 0 ? "no rows" : counted(read, "row")}${beside}`;
  const check = leftOut > 0 ? 'Check "where" against the table.' : "Get the whole table again.";
  if (minRows) {
    const hint = `${check} If it has really shrunk, lower "min-rows".`;
    problems.error("too-few-rows", minRows.place, `${has}, and "min-rows" asks for ${figure(minRows.count)}`, hint);
  } else {
    const at = (leftOut > 0 && where[0]?.place) || place;
    problems.error("too-few-rows", at, has, `${check} If it may be empty, add "min-rows: 0".`);
  }
  return false;
}

/** A date cell fits both as it is shown and in ISO form. */
function readingsOf(cell: Cell | undefined): string[] {
  const shown = foldName(textIn(cell));
  return typeof cell === "object" && "date" in cell ? [shown, cell.date] : [shown];
}

/**
 * Whether two texts differ only in spacing, or by one wrong or swapped letter in a word. "Active" and "Inactive", or
 * "Grade A" and "Grade B", are different things.
 */
function isTypo(one: string, other: string): boolean {
  const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}]+/gu) ?? [];
  const [a, b] = [wordsOf(one), wordsOf(other)];
  if (a.join("") === b.join("")) return /\p{L}{4}/u.test(a.join(""));
  const [at, second] = a.flatMap((word, index) => (word === b[index] ? [] : [index]));
  if (a.length !== b.length || at === undefined || second !== undefined) return false;
  const [x = "", y = ""] = [a[at], b[at]];
  if (/\d/.test(x + y) || Math.max(x.length, y.length) < 5) return false;
  const lettersOf = (word: string): string => [...word].sort().join("");
  return distance(x, y) <= (lettersOf(x) === lettersOf(y) ? 2 : 1);
}
