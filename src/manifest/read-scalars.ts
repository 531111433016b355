import type { Scope } from "../model/access.js";
import type { Code } from "../model/codes.js";
import { quoted, shortTime } from "../model/words.js";
import { checkItem, type ListKind } from "./check-shape.js";
import { type Node, type Pair, pairOf, type Text, textOf } from "./node.js";
import { type ExpiryFault, parseExpiry } from "./parse-expiry.js";
import { checkBrackets, checkPlain } from "./read-references.js";
import type { Reporter } from "./reporter.js";

/** One of the schema's words, which may be in any case. Of the portal's long names for scopes it is the first word. */
export function wordOf(node: Node | undefined): string | undefined {
  return textOf(node)?.trim().toLowerCase().split(" ")[0];
}

export function isTrue(node: Node | undefined): boolean {
  return ["true", "yes", "y", "on"].includes(wordOf(node) ?? "");
}

export function scopeOf(node: Node | undefined): Scope {
  const word = wordOf(node);
  return word === "all" || word === "inherited" ? word : "specific";
}

/** The sound items of a list of texts, or the single one that stands for the list. */
export function readTexts(parent: Node | undefined, key: "portal" | "files", reporter: Reporter): Text[] {
  const pair = pairOf(parent, key);
  if (!pair || textOf(pair.value)?.trim() === "") return [];
  return textsUnder(pair, key, reporter);
}

export function textsUnder(pair: Pair, kind: ListKind, reporter: Reporter): Text[] {
  const { value } = pair;
  if (value.kind === "text" && !checkBrackets(value, reporter)) return [];
  const items =
    value.kind === "list" ? value.items.filter((item) => checkItem(kind, pair.key, item, reporter)) : [value];
  const texts = items.filter((item) => item.kind === "text");
  for (const text of texts) checkPlain(text, reporter);
  return texts;
}

export function readDate(node: Node | undefined, reporter: Reporter, ifNoDigit: string): number | null {
  if (node?.kind !== "text") return null;
  const expiry = parseExpiry(node.text);
  if ("time" in expiry) return expiry.time;
  const { code, message, hint } = explainDate(node.text, expiry, ifNoDigit);
  reporter.error(code, node, message, hint);
  return null;
}

/** `ifNoDigit` is the hint for a word such as "never". */
export function explainDate(
  text: string,
  expiry: ExpiryFault,
  ifNoDigit: string,
): { code: Code; message: string; hint: string } {
  const written = quoted(text);
  if (expiry.fault === "ambiguous") {
    const hint = `Write ${expiry.readings.join(" or ")}.`;
    return { code: "ambiguous-date", message: `${written} has two readings`, hint };
  }
  if (expiry.fault === "no-offset") {
    const hint = "Add one, as in 2027-03-31T17:00Z or 2027-03-31T17:00+02:00, or give the date alone.";
    return { code: "ambiguous-date", message: `${written} has no offset from UTC`, hint };
  }
  const hint = /\d/.test(text) ? "Write a day that exists, with the year in full, as in 2027-03-31." : ifNoDigit;
  return { code: "bad-date", message: `${written} is not a date`, hint };
}

/** The words for a grant that ends before it starts. */
export function explainPeriod(starts: number, expires: number): { message: string; hint: string } {
  return {
    message: `The grant starts on ${shortTime(starts)} and expires on ${shortTime(expires)}, so it would never count`,
    hint: "Correct one of the dates. A grant ends as its day of expiry begins, so for one day it expires on the next.",
  };
}
