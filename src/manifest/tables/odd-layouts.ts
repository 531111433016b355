/** Recognizes what people put in a sheet beside a plain list, so that an error can name its cause. */
import { quoted } from "../../model/words.js";
import { columnLetters, isFilled, type Row, textIn } from "./sheet.js";

const TOTAL_WORDS = "(?:grand |sub-? ?)?(?:totals?|totale|totaal|totalt|sum|summe|gesamt(?:ergebnis)?|ergebnis|count)";
const TOTAL = new RegExp(
  `^(?:${TOTAL_WORDS}(?: ?:.*| \\d.*| \\w+s:?)?|.* (?:sub)?total:?|\\(?\\d+ (?:rows|records)\\b.*)$`,
  "i",
);
const MARK = /^[x×✓✔☑•●]\ufe0f?$/i;
const YES_OR_NO = /^(?:[01yn]|yes|no|true|false)$/i;

export const TOTALS_HINT = "Every row below the header is read as data, so delete the row.";
export const MATRIX_HINT =
  "The table looks like a matrix, with a column for each value and marks such as X. dimsync needs a row for each " +
  'holder and value. In Excel, "From Table/Range" and then "Unpivot Other Columns" makes that list.';

/** Such as "Total", "France Total" or "812 rows". */
export function isTotal(text: string): boolean {
  return text.length < 80 && TOTAL.test(text);
}

export function isMark(text: string): boolean {
  return MARK.test(text);
}

/** Whether at least two columns hold nothing but marks. Of yes and no it takes three, since a list has those too. */
export function isMatrix(rows: readonly Row[]): boolean {
  const columns = Array.from({ length: Math.max(0, ...rows.map(({ cells }) => cells.length)) }, (_, position) =>
    rows.map(({ cells }) => textIn(cells[position])).filter(Boolean),
  );
  const countOf = (pattern: RegExp): number =>
    columns.filter((texts) => texts.length > 0 && texts.every((text) => pattern.test(text))).length;
  return countOf(MARK) >= 2 || countOf(YES_OR_NO) >= Math.max(3, columns.length / 2);
}

/** Why a row lacks its holder or its value, if the rest of it tells. `needed` are the columns of those two. */
export function explainOddRow(
  { cells }: Row,
  needed: readonly { header: string; position: number }[],
): { message: string; hint: string } | null {
  const blank = needed.filter(({ position }) => !isFilled(cells[position]));
  if (blank.length === 0) return null;
  const headers = blank.map(({ header }) => quoted(header)).join(" or ");
  const first = cells.findIndex(isFilled);

  if (isTotal(textIn(cells[first]))) {
    return { message: `This looks like a row of totals, and it has nothing under ${headers}`, hint: TOTALS_HINT };
  }
  if (blank.length === needed.length && first >= 0) {
    return {
      message: `This row has nothing under ${headers}, but has something in column ${columnLetters(first)}`,
      hint: "If that is a legend, a note or a total beside the table, move it above the header or to another sheet. Otherwise fill in the row, or delete it.",
    };
  }
  const isValueBlank = blank[0] === needed[1];
  if (isValueBlank && cells.some((cell) => isMark(textIn(cell)))) {
    return { message: `The cell under ${headers} is blank`, hint: `Fill it in, or delete the row. ${MATRIX_HINT}` };
  }
  return null;
}
