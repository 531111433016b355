import { foldName } from "../model/fold-name.js";
import type { Named } from "../model/named.js";
import { type DimensionEntry, hasUnder, type UnreadFile } from "./manifest.js";

/** Those of the portal's dimensions on which a file with an error may grant something. In doubt it is all of them. */
export function dimensionsConcerned<T extends Named>(unread: UnreadFile, all: readonly T[]): readonly T[] {
  if (unread.dimensions === null) return mentionedIn(unread.text, all);
  const listed = unread.dimensions.map(({ id, name }) =>
    all.filter((each) => each.id === id || each.name === null || (name && foldName(each.name) === foldName(name))),
  );
  return listed.some((found) => found.length === 0) ? all : [...new Set(listed.flat())];
}

/** A file that holds a part of the hierarchy also concerns each dimension whose grants use `under`. */
export function withUnder(unread: UnreadFile, entries: readonly DimensionEntry[]): UnreadFile {
  const more = entries.filter(({ grants }) => grants.some(hasUnder)).map(({ reference }) => reference);
  if (more.length === 0) return unread;
  return { ...unread, dimensions: unread.dimensions && [...unread.dimensions, ...more], text: null };
}

function mentionedIn<T extends Named>(text: string | null, all: readonly T[]): readonly T[] {
  // An escape can spell any name, and an alias can stand for any id.
  if (text === null || /\\[xuU]|\bid\W{1,20}\*/.test(text)) return all;
  const lettersOf = (words: string): string => foldName(words).replace(/[\s'\\]/g, "");
  const letters = lettersOf(text);
  const numbers = new Set(Array.from(text.matchAll(/\bid\W{1,80}(\d+)/g), ([, id]) => Number(id)));
  const mentioned = all.filter(({ id, name }) => name === null || numbers.has(id) || letters.includes(lettersOf(name)));
  return mentioned.length > 0 ? mentioned : all;
}

/** Whether a file with an error may hold a rule or a part of the hierarchy. The words may be misspelt, or lack their colon. */
export function mayHoldRules({ keys }: UnreadFile): boolean {
  return keys === null || /\\[xuU]|\b(?:rule|hierarch|never|always|apart|require|within)/i.test(keys);
}

/** Whether it may hold back what other files grant. */
export function mayRevoke({ keys }: UnreadFile): boolean {
  return keys === null || /\b(?:revo[kc]|ignor)/i.test(keys);
}

/** A manifest's text without its comments and reasons, in which people write words such as "never" freely. */
export function withoutProse(text: string): string {
  return text.replace(/(?:^|\s)#.*|\breason:[^,}\n]*/gm, "");
}
