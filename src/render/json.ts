import { codeEscape } from "./terminal-text.js";

/** What JSON leaves raw and a terminal or a CI runner would act on. Escaped, it parses to the same text. */
const ACTIVE = /[\x7f-\x9f\u061c\u200e\u200f\u2028\u2029\u202a-\u202e\u2066-\u2069]|#(?=#(?:vso)?\[)/gi;

/** Past this many items, indenting would more than double a text that nobody reads by eye. */
const MOST_INDENTED = 10_000;

export function json(value: object): string {
  const large = Object.values(value).some((field) => Array.isArray(field) && field.length > MOST_INDENTED);
  return `${safeJson(JSON.stringify(value, null, large ? 0 : 2))}\n`;
}

export function safeJson(text: string): string {
  return text.replace(ACTIVE, codeEscape);
}
