/** A workbook stores 7, and shows it as 007 or as 7 January 1900. This gives what is shown, or says that it cannot. */
import { DAY_MS } from "../../model/expiry-window.js";
import { figure, quoted } from "../../model/words.js";
import type { Cell } from "./sheet.js";

export type ShowNumber = (value: number) => Cell;

/** The formats that a workbook names by number alone. Those of dates follow the reader's country, so ISO stands in. */
const BUILT_IN: Record<number, string> = {
  0: "General",
  1: "0",
  2: "0.00",
  3: "#,##0",
  4: "#,##0.00",
  15: "d-mmm-yy",
  16: "d-mmm",
  17: "mmm-yy",
  22: "yyyy-mm-dd hh:mm",
  37: "#,##0",
  38: "#,##0",
  39: "#,##0.00",
  40: "#,##0.00",
  49: "@",
};
const OTHER_DATES = [14, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 57, 58];

const MONTHS = "January February March April May June July August September October November December".split(" ");
const TOKEN = /"[^"]*"|\[[^\]]*\]|[\\_*].|general|am\/pm|y+|m+|d+|./gis;
const AS_TEXT = "Format the column as text, and type the cell again.";

export const ZERO_DATE = {
  text: "0",
  doubt: "is a zero date, which a formula or an export writes where there is no date",
  hint: 'Leave the cell blank, or write the date. In a formula, give "" for an empty cell, as in =IF(A2="","",A2).',
};

export function builtInFormat(id: number): string | undefined {
  return BUILT_IN[id] ?? (OTHER_DATES.includes(id) ? "yyyy-mm-dd" : undefined);
}

/** `format` is undefined where the workbook has one that we do not know. */
export function numberShower(format: string | undefined, from1904: boolean): ShowNumber {
  const sections = sectionsOf(format ?? "%");
  const [first = []] = sections;
  const doubt = (value: number): Cell => ({
    text: String(value),
    doubt: `is a number in a format that dimsync cannot follow${format ? `, ${quoted(format)}` : ""}`,
    hint: AS_TEXT,
  });
  if (first.some((token) => /^(?:[yd]|mmm)/i.test(token))) {
    // A format such as "dd/mm/yyyy;;" is the usual way to show a zero date as a blank.
    const zero = sections[2]?.every((token) => literalOf(token)?.trim() === "") ? "" : ZERO_DATE;
    return (value) => (value === 0 ? zero : (showDate(value, first, from1904) ?? doubt(value)));
  }
  const [positive, zero] = [digitShower(first), digitShower(sections[2] ?? first)];
  return (value) => {
    if (Math.abs(value) >= 1e15) {
      return { text: String(value), doubt: "is a number of more digits than a spreadsheet keeps", hint: AS_TEXT };
    }
    const text = value < 0 && sections.length > 1 ? null : (value === 0 ? zero : positive)?.(Math.abs(value));
    return typeof text === "string" ? (value < 0 ? "-" : "") + text : doubt(value);
  };
}

/** A format can also put text around a text: with "S-"@ the cell 7 shows S-7. */
export function textShower(format: string | undefined): (text: string) => string {
  const tokens = sectionsOf(format ?? "@").at(-1) ?? [];
  const at = tokens.indexOf("@");
  if (at < 0 || tokens.some((token, index) => index !== at && literalOf(token) === null)) return (text) => text;
  const [before, after] = [tokens.slice(0, at), tokens.slice(at + 1)].map((part) => part.map(literalOf).join(""));
  return (text) => (text === "" ? text : `${before}${text}${after}`);
}

/** The parts for positive numbers, negative ones, zero and text, without colours, languages and padding. */
function sectionsOf(format: string): string[][] {
  const sections: string[][] = [[]];
  for (const token of format.slice(0, 255).match(TOKEN) ?? ["General"]) {
    if (token === ";") sections.push([]);
    else if (!/^(?:[_*]|\[(?:\$-|color|black|blue|cyan|green|magenta|red|white|yellow))/i.test(token)) {
      sections.at(-1)?.push(token);
    }
  }
  return sections;
}

/** The text of a token that stands for itself. */
function literalOf(token: string): string | null {
  if (token.startsWith('"')) return token.slice(1, -1);
  if (token.startsWith("\\")) return token.slice(1);
  return /^[-+$():' ]$|^\P{ASCII}$/u.test(token) ? token : null;
}

/** For General, and for digits with text among them. Null for fractions, percentages, conditions and the like. */
function digitShower(tokens: readonly string[]): ((value: number) => string) | null {
  const isDigit = (token: string): boolean => token === "0" || token === "#";
  const isGeneral = (token: string): boolean => /^(?:general|@)$/i.test(token);
  const shape = tokens.map((token) => (literalOf(token) !== null ? "t" : isGeneral(token) ? "g" : token)).join("");
  if (/^t*gt*$/.test(shape)) {
    return (value) => tokens.map((token) => literalOf(token) ?? Number(value.toPrecision(15))).join("");
  }
  if (!/^(?:t*[#0][#0t]*|t*[#0]+,[#0]{3})(?:\.0+)?t*$/.test(shape)) return null;
  const point = tokens.includes(".") ? tokens.indexOf(".") : tokens.length;
  const [whole, rest] = [tokens.slice(0, point), tokens.slice(point)];
  const [decimals, firstDigit] = [Math.min(30, rest.filter(isDigit).length), whole.findIndex(isDigit)];
  const after = rest.map(literalOf).join("");
  return (value) => {
    const [integer = "", fraction] = value.toFixed(decimals).split(".");
    const end = (fraction ? `.${fraction}` : "") + after;
    const digits = [...(integer === "0" ? "" : whole.includes(",") ? figure(Number(integer)) : integer)];
    const shown = whole.map(literalOf);
    // Digits fill their places from the right, and the first place takes all that are left.
    for (let at = whole.length - 1; at >= firstDigit; at--) {
      if (!isDigit(whole[at] ?? "")) continue;
      shown[at] = digits.splice(at === firstDigit ? 0 : -1).join("") || (whole[at] === "0" ? "0" : "");
    }
    return shown.join("") + end;
  };
}

function showDate(serial: number, tokens: readonly string[], from1904: boolean): Cell | null {
  // Excel counts a 29 February 1900 that never was.
  if (serial < (from1904 ? 0 : 61) || serial > 2_958_465) return null;
  const time = new Date(
    (from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30)) + Math.round(serial * 86_400) * 1000,
  );
  const iso = time.toISOString();
  if (tokens.some((token) => /^h$/i.test(token))) {
    const date = iso.slice(0, time.getTime() % DAY_MS === 0 ? 10 : 16).replace("T", " ");
    return { text: date, date };
  }
  const month = MONTHS[time.getUTCMonth()] ?? "";
  const parts: Record<string, string> = {
    yyyy: iso.slice(0, 4),
    yy: iso.slice(2, 4),
    mmmm: month,
    mmm: month.slice(0, 3),
    mm: iso.slice(5, 7),
    m: String(time.getUTCMonth() + 1),
    dd: iso.slice(8, 10),
    d: String(time.getUTCDate()),
  };
  const shown = tokens.map((token) => parts[token.toLowerCase()] ?? (/^[/.,]$/.test(token) ? token : literalOf(token)));
  return { text: shown.includes(null) ? iso.slice(0, 10) : shown.join(""), date: iso.slice(0, 10) };
}
