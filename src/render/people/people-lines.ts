import { label } from "../../model/named.js";
import type { DimensionEffects, Effect, KnockOn, People, WithIt } from "../../model/people.js";
import { clipped, counted, countedValues, figure, firstFew } from "../../model/words.js";
import type { Screen } from "../terminal/screen.js";
import { shareOf } from "../terminal/share-of.js";

type Text = (raw: string) => string;

/** Writes one name, or the first few of several. */
interface Names {
  one: Text;
  few(raw: readonly string[]): string;
}

/** For each of lose, keep and gain, so that many losses cannot hide every gain. */
const MOST_LINES = 6;
const KINDS = ["lose", "keep", "gain"] as const;
const MOST_NAMES = 5;
const LONGEST_NAME = 80;

const NOUNS = { lose: ["loss", "losses"], keep: ["exception", "exceptions"], gain: ["gain", "gains"] } as const;

/**
 * One sentence a line, losses first. What follows from a change further up is told there. All of the portal's text goes
 * through `text`. With no limit on the lines, a line also names everyone.
 */
export function peopleLines({ effects, knockOn }: DimensionEffects, text: Text, most = MOST_LINES): string[] {
  const one: Text = (raw) => text(clipped(raw, LONGEST_NAME));
  const names: Names = { one, few: (raw) => firstFew(raw, Number.isFinite(most) ? MOST_NAMES : most, one) };
  const firstOf = <T extends { people: string[] }>(
    items: readonly T[],
    show: (item: T, names: Names) => string,
    nouns: readonly [string, string],
  ): string[] => {
    // A line that counts the rest is worth it only for two or more.
    if (items.length <= most) return items.map((item) => show(item, names));
    return [...items.slice(0, most - 1).map((item) => show(item, names)), restLine(items.slice(most - 1), nouns)];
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

function effectLine(effect: Effect, names: Names): string {
  const { people, what, through, unlessInherited, withIt = [] } = effect;
  // What is inherited may be nothing at all, as far as anyone can tell.
  const may = what === "inherited" && effect.effect !== "keep";
  const verb = may ? `may ${effect.effect}` : people.length === 1 ? `${effect.effect}s` : effect.effect;
  const how = through === null ? "" : ` ${names.one(through)}`;
  const unless = `, unless ${effect.effect === "gain" ? "already" : "still"} inherited${may ? " another way" : ""}`;
  const below = withIt.map((each) => withItWords(each, names));
  const listed = below.length > 1 ? `${below.slice(0, -1).join(", ")} and ${below.at(-1)}` : below[0];
  const several = what === "all" || effect.values.length > 1;
  const along = listed ? `, and with ${several ? "them" : "it"} ${listed}` : "";
  return sentence(people, `${verb} ${whatWords(effect, names)}${how}${unlessInherited ? unless : ""}${along}`, names);
}

function withItWords({ dimension, least, most }: WithIt, names: Names): string {
  return (least < most ? `${figure(least)} to ` : "") + names.one(countedValues(most, label(dimension)));
}

function whatWords({ what, values }: Effect, names: Names): string {
  if (what === "edit") return "the right to edit";
  const listed = names.few(values.map(label));
  if (what === "inherited") return values.length > 0 ? `${listed} by inheritance` : "inherited values";
  if (what === "values") return listed;
  return values.length > 0 ? `all values other than ${listed}` : "all values";
}

function knockOnLine({ dimension, people, values }: KnockOn, names: Names): string {
  const where = dimension ? names.one(label(dimension)) : "dimensions that this run did not read";
  return sentence(
    people,
    `may also gain or lose ${values ? names.few(values.map(label)) : "what they inherit"} in ${where}`,
    names,
  );
}

function sentence(people: readonly string[], predicate: string, names: Names): string {
  return people.length === 1
    ? `${names.few(people)} ${predicate}`
    : `${counted(people.length, "person", "people")} ${predicate}: ${names.few(people)}`;
}
