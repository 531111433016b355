import { isRecord } from "../model/collections.js";
import { codeEscape } from "../model/words.js";

/** What JSON leaves raw and a terminal or a CI runner would act on. Escaped, it parses to the same text. */
const ACTIVE = /[\x7f-\x9f\u061c\u200e\u200f\u2028\u2029\u202a-\u202e\u2066-\u2069]|#(?=#(?:vso)?\[)/gi;

/** Past this many items, indenting would more than double a text that nobody reads by eye. */
const MOST_INDENTED = 10_000;
const PIECES_OF_A_LIST = 1000;

export function json(value: object): string {
  return [...jsonPieces(value)].join("");
}

/** A plan of a million rows is about as long as a string can be, so its lists come a part at a time. */
export function* jsonPieces(value: object): Generator<string> {
  const large = Object.values(value).some((field) => Array.isArray(field) && field.length > MOST_INDENTED);
  yield* large ? compactPieces(value) : [safeJson(JSON.stringify(value, null, 2))];
  yield "\n";
}

function* compactPieces(value: unknown): Generator<string> {
  if (Array.isArray(value)) {
    const step = Math.ceil(value.length / PIECES_OF_A_LIST);
    yield "[";
    for (let start = 0; start < value.length; start += step) {
      yield (start === 0 ? "" : ",") + compact(value.slice(start, start + step)).slice(1, -1);
    }
    yield "]";
  } else if (isRecord(value)) {
    yield "{";
    const fields = Object.entries(value).filter(([, field]) => field !== undefined);
    for (const [index, [key, field]] of fields.entries()) {
      yield `${index === 0 ? "" : ","}${compact(key)}:`;
      yield* compactPieces(field);
    }
    yield "}";
  } else {
    yield compact(value);
  }
}

function compact(value: unknown): string {
  return safeJson(JSON.stringify(value));
}

export function safeJson(text: string): string {
  return text.replace(ACTIVE, codeEscape);
}
