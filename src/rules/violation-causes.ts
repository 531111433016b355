import { entryOf, groupBy } from "../model/collections.js";
import type { Origin } from "../model/desired-state.js";
import { byName, label, type Named } from "../model/named.js";
import { fewValues, type Route, wayWords } from "../model/route.js";
import { isBrokenByLoss, type Violation } from "../model/rule.js";
import { counted, countedValues, firstFew } from "../model/words.js";

/** The violations of one rule that have one cause, however many people they concern. */
export interface ViolationCause
  extends Pick<Violation, "rule" | "kind" | "level" | "new" | "lacks" | "waivedUntil" | "fixed"> {
  /** Or, for a `require` rule, the holders. */
  people: Named[];
  /** The highest dimension first. The values are those of any of the people. */
  items: Pick<Violation, "dimension" | "what" | "values">[];
  /** Such as "through Country Team France". Null where the trouble is that there is no route. */
  way: string | null;
  /** The line to look at, if a manifest has one. */
  origin: Origin | null;
}

interface CauseSoFar extends Omit<ViolationCause, "people" | "items"> {
  people: Set<Named>;
  items: Map<string, Pick<Violation, "dimension" | "what"> & { lists: Set<Named[]>; depth: number }>;
}

/** New ones first, and of those the one that concerns most people. */
export function violationCauses(violations: readonly Violation[]): ViolationCause[] {
  const drafts = new Map<string, CauseSoFar>();
  for (const violation of violations) {
    const { rule, kind, level, dimension, what, lacks, waivedUntil, fixed } = violation;
    const person = whoBreaks(violation);
    for (const { top, values, depth } of topsOf(violation)) {
      const lines = top?.origins ?? [];
      const isCause = (origin: Origin): boolean =>
        lines.some(({ file, line }) => file === origin.file && line === origin.line);
      const origin = violation.origins.find(isCause) ?? violation.origins[0] ?? lines[0] ?? null;
      const way = top && kind !== "require" ? wayWords(top) : null;
      const key = JSON.stringify([rule, level, violation.new, fixed, waivedUntil, way, origin?.file, origin?.line]);
      const draft = entryOf(drafts, key, () => ({
        ...{ rule, kind, level, new: violation.new, lacks, waivedUntil, fixed, way, origin },
        people: new Set<Named>(),
        items: new Map(),
      }));
      draft.people.add(person);
      entryOf(draft.items, `${dimension.id} ${what}`, () => ({
        dimension,
        what,
        depth,
        lists: new Set<Named[]>(),
      })).lists.add(values);
    }
  }
  const causes = Array.from(
    drafts.values(),
    ({ people, items, ...rest }): ViolationCause => ({
      ...rest,
      people: distinct([...people]),
      items: [...items.values()]
        .sort((a, b) => a.depth - b.depth)
        .map(({ dimension, what, lists }) => ({ dimension, what, values: distinct([...lists].flat()) })),
    }),
  );
  const ranked = causes.sort((a, b) => Number(b.new) - Number(a.new) || b.people.length - a.people.length);
  return [...groupBy(ranked, (cause) => `${cause.new} ${cause.rule}`).values()].flat();
}

/** As they are named in a sentence. */
export function whoBreaks({ user, group, disabled }: Violation): Named {
  const who = user ?? (group as Named);
  return disabled ? { id: who.id, name: `${label(who)} (disabled)` } : who;
}

function distinct(items: readonly Named[]): Named[] {
  return [...new Map(items.map((item) => [item.id, item])).values()].sort(byName);
}

type Top = { top: Pick<Route, "via" | "group" | "what" | "origins"> | null; values: Named[]; depth: number };

/** An inherited value is put down to the grant at the top of its chain. */
function topsOf({ routes, values, kind }: Violation): Top[] {
  if (routes.length === 0) return [{ top: null, values, depth: 0 }];
  return routes.flatMap((route): Top[] => {
    if (route.chains)
      return route.chains.map((chain) => ({ top: chain.from, values: chain.values, depth: chain.under.length }));
    return [{ top: route, values: route.values.length > 0 && kind !== "require" ? route.values : values, depth: 0 }];
  });
}

/**
 * "12 people would see France in Country and 25 stores, through Country Team France: ann, bob and 10 more". Raw text.
 */
export function causeWords(cause: ViolationCause, mostNames = 3): string {
  const { kind, people, items, lacks } = cause;
  const names = firstFew(people, mostNames, label);
  if (kind === "require") return `the grant on ${label(items[0]?.dimension as Named)} to ${names} lacks ${lacks}`;
  const predicate = causePredicate(cause);
  return people.length === 1
    ? `${names} ${predicate}`
    : `${counted(people.length, "person", "people")} ${predicate}: ${names}`;
}

/** The same without the people: "would see France in Country and 25 stores, through Country Team France". */
export function causePredicate(cause: ViolationCause): string {
  const { kind, people, items, way, lacks } = cause;
  if (kind === "require")
    return `${people.length === 1 ? "has" : "have"} a grant on ${label(items[0]?.dimension as Named)} that lacks ${lacks}`;
  const what = items.map(itemWords);
  const listed = what.length > 1 ? `${what.slice(0, -1).join(", ")} and ${what.at(-1)}` : (what[0] ?? "");
  const one = people.length === 1;
  const sees = items.every((item) => item.what === "values");
  const [now, then] = isBrokenByLoss(kind)
    ? [one ? "lacks" : "lack", "lose"]
    : sees
      ? [one ? "sees" : "see", "see"]
      : [one ? "has" : "have", "have"];
  const how =
    way === null || (isBrokenByLoss(kind) && !cause.new) ? "" : `, ${isBrokenByLoss(kind) ? "held " : ""}${way}`;
  return `${cause.new ? `would ${then}` : now} ${listed}${how}`;
}

function itemWords({ dimension, what, values }: ViolationCause["items"][number]): string {
  if (what !== "values") return `${what === "all" ? "all values of" : "the right to edit"} ${label(dimension)}`;
  if (values.length === 0) return `every value of ${label(dimension)}`;
  return values.length > 3
    ? countedValues(values.length, label(dimension))
    : `${fewValues(values, dimension)} in ${label(dimension)}`;
}
