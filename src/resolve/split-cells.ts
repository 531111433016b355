import type { Reference } from "../manifest/manifest.js";
import type { Catalog } from "../model/catalog.js";
import { memoize } from "../model/collections.js";
import type { Place } from "../model/place.js";
import { quoted } from "../model/words.js";

/** A spreadsheet shows the number 1250 as 1,250 or 1.250. */
const GROUPED_NUMBER = /^[1-9]\d{0,2}(?:[,. ]\d{3})+$/;
const MOST_GROUPS = 5;

const MOST_PARTS = new WeakMap<Catalog, (split: string) => number>();

/**
 * `split: ","` cuts "North, East" in two, which is wrong if one value has that name. This looks for such a value among
 * the runs of parts that a reference belongs to, and gives the words for the error.
 */
export function explainSplit(
  { part, key, source }: Reference,
  catalog: Catalog,
): { place: Place; text: string; message: string; hint: string } | null {
  if (!part) return null;
  const { cell, index } = part;
  const { parts, split } = cell;
  const field = key === undefined ? "name" : "key";
  const mayBeGrouped = parts.slice(index, index + 2).some((each) => /^\d{3}\s*$/.test(each));
  const most = Math.max(mostPartsIn(catalog, split), mayBeGrouped ? MOST_GROUPS : 0);
  for (let length = Math.min(most, parts.length); length > 1; length--) {
    for (let from = Math.max(0, index - length + 1); from <= Math.min(index, parts.length - length); from++) {
      const run = parts.slice(from, from + length).join(split);
      const text = run.trim();
      const [value] = [text, GROUPED_NUMBER.test(text) ? text.replace(/\D/g, "") : ""].flatMap((each) =>
        catalog.find(field, each),
      );
      if (!value) continue;
      const start = cell.start + [...parts.slice(0, from), ""].join(split).length + run.indexOf(text);
      const message = `${quoted(text)} could be one value or several, since "split" cuts it and a value has the ${field} ${quoted(value[field] ?? "")}`;
      const other = split.includes(";") ? "|" : ";";
      const hint = `Put a sign between the values that no ${field} holds, such as split: "${other}". Or give each value a row, and delete "split".`;
      return { place: { source, start, end: start + text.length }, text, message, hint };
    }
  }
  return null;
}

/** Into how many parts a separator cuts the names and keys of a dimension at most. Usually it is 1. */
function mostPartsIn(catalog: Catalog, separator: string): number {
  let count = MOST_PARTS.get(catalog);
  if (!count) {
    const texts = [...catalog.all()].flatMap(({ name, key = "" }) => [name, key]);
    count = memoize((split: string) =>
      texts.reduce((most, text) => Math.max(most, text.toLowerCase().split(split.toLowerCase()).length), 1),
    );
    MOST_PARTS.set(catalog, count);
  }
  return count(separator);
}
