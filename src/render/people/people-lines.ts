import { label, type Named } from "../../model/named.js";
import type { DimensionEffects, Effect, KnockOn, People, WithIt } from "../../model/people.js";
import { clipped, counted, countedValues, figure, firstFew } from "../../model/words.js";
import type { Screen } from "../terminal/screen.js";
import { shareOf } from "../terminal/share-of.js";

type Text = (raw: string) => string;

/** For each of lose, keep and gain, so that many losses cannot hide every gain. */
const MOST_LINES = 6;
const KINDS = ["lose", "keep", "gain"] as const;
const MOST_NAMES = 5;
const LONGEST_NAME = 80;

const NOUNS = { lose: ["loss", "losses"], keep: ["exception", "exceptions"], gain: ["gain", "gains"] } as const;

/**
 * One sentence a line, losses first. What follows from a change further up is told there. All of the portal's text goes
 * through `text`.
 */
export function peopleLines({ effects, knockOn }: DimensionEffects, text: Text, most = MOST_LINES): string[] {
  const name: Text = (raw) => text(clipped(raw, LONGEST_NAME));
  const firstOf = <T extends { people: string[] }>(
    items: readonly T[],
    show: (item: T, name: Text) => string,
    nouns: readonly [string, string],
  ): string[] => {
    // A line that counts the rest is worth it only for two or more.
    if (items.length <= most) return items.map((item) => show(item, name));
    return [...items.slice(0, most - 1).map((item) => show(item, name)), restLine(items.slice(most - 1), nouns)];
  };
  return [
    ...KINDS.flatMap((kind) => firstOf(toldOf(effects, kind), effectLine, NOUNS[kind])),
    ...firstOf(knockOn, knockOnLine, ["dimension that inherits", "dimensions that inherit"]),
  ];
}

/** The `most` for `peopleLines` with which all dimensions together take about `total` lines. With --all, no limit. */
export function linesForEachKind({ dimensions }: People, total: number, { all }: Screen): number {
  if (all) return Number.POSITIVE_INFINITY;
  const sizes = dimensions.flatMap(({ effects }) => KINDS.map((kind) => toldOf(effects, kind).length));
  return Math.min(Math.max(shareOf(total, sizes), 2), MOST_LINES);
}

function toldOf(effects: readonly Effect[], kind: Effect["effect"]): Effect[] {
  return effects.filter(({ effect, follows }) => effect === kind && !follows);
}

function restLine(rest: readonly { people: string[] }[], [one, many]: readonly [string, string]): string {
  const people = new Set<string>();
  for (const each of rest) for (const person of each.people) people.add(person);
  return `and ${counted(rest.length, `more ${one}`, `more ${many}`)}, for ${counted(people.size, "person", "people")}`;
}

function effectLine(effect: Effect, name: Text): string {
  const { people, what, through, unlessInherited, withIt = [] } = effect;
  // What is inherited may be nothing at all, as far as anyone can tell.
  const may = what === "inherited" && effect.effect !== "keep";
  const verb = may ? `may ${effect.effect}` : people.length === 1 ? `${effect.effect}s` : effect.effect;
  const how = through === null ? "" : ` ${name(through)}`;
  const unless = `, unless ${effect.effect === "gain" ? "already" : "still"} inherited${may ? " another way" : ""}`;
  const below = withIt.map((each) => withItWords(each, name));
  const listed = below.length > 1 ? `${below.slice(0, -1).join(", ")} and ${below.at(-1)}` : below[0];
  const several = what === "all" || effect.values.length > 1;
  const along = listed ? `, and with ${several ? "them" : "it"} ${listed}` : "";
  return sentence(people, `${verb} ${whatWords(effect, name)}${how}${unlessInherited ? unless : ""}${along}`, name);
}

function withItWords({ dimension, least, most }: WithIt, name: Text): string {
  return (least < most ? `${figure(least)} to ` : "") + name(countedValues(most, label(dimension)));
}

function whatWords({ what, values }: Effect, name: Text): string {
  if (what === "edit") return "the right to edit";
  const names = valueNames(values, name);
  if (what === "inherited") return values.length > 0 ? `${names} by inheritance` : "inherited values";
  if (what === "values") return names;
  return values.length > 0 ? `all values other than ${names}` : "all values";
}

function valueNames(values: readonly Named[], name: Text): string {
  return firstFew(values, MOST_NAMES, (value) => name(label(value)));
}

function knockOnLine({ dimension, people, values }: KnockOn, name: Text): string {
  const where = dimension ? name(label(dimension)) : "dimensions that this run did not read";
  return sentence(
    people,
    `may also gain or lose ${values ? valueNames(values, name) : "what they inherit"} in ${where}`,
    name,
  );
}

function sentence(people: readonly string[], predicate: string, name: Text): string {
  const names = firstFew(people, MOST_NAMES, name);
  return people.length === 1
    ? `${names} ${predicate}`
    : `${counted(people.length, "person", "people")} ${predicate}: ${names}`;
}
