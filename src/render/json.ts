import { codeEscape } from "./terminal-text.js";

/** What JSON leaves raw and a terminal or a CI runner would act on. Escaped, it parses to the same text. */
const ACTIVE = /[\x7f-\x9f\u061c\u200e\u200f\u2028\u2029\u202a-\u202e\u2066-\u2069]|#(?=#(?:vso)?\[)/gi;

/** Past this many items, indenting would more than double a text that nobody reads by eye. */
const MOST_INDENTED = 10_000;
const ITEMS_IN_A_PIECE = 200;

export function json(value: object): string {
  return [...jsonPieces(value)].join("");
}

/** A plan of a million rows is about as long as a string can be, so its long lists come a part at a time. */
export function* jsonPieces(value: object): Generator<string> {
  if (!Object.values(value).some(isLong)) {
    yield `${safeJson(JSON.stringify(value, null, 2))}\n`;
    return;
  }
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  for (const [index, [key, field]] of fields.entries()) {
    yield `${index === 0 ? "{" : ","}${compact(key)}:`;
    yield* isLong(field) ? listPieces(field) : [compact(field)];
  }
  yield "}\n";
}

function* listPieces(list: unknown[]): Generator<string> {
  for (let start = 0; start < list.length; start += ITEMS_IN_A_PIECE) {
    yield (start === 0 ? "[" : ",") + compact(list.slice(start, start + ITEMS_IN_A_PIECE)).slice(1, -1);
  }
  yield "]";
}

function isLong(field: unknown): field is unknown[] {
  return Array.isArray(field) && field.length > MOST_INDENTED;
}

function compact(value: unknown): string {
  return safeJson(JSON.stringify(value));
}

export function safeJson(text: string): string {
  return text.replace(ACTIVE, codeEscape);
}
