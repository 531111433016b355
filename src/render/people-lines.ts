import { label, type Named } from "../model/named.js";
import type { DimensionEffects, Effect, KnockOn } from "../model/people.js";
import { clipped, counted, firstFew } from "../model/words.js";

type Text = (raw: string) => string;

/** For each of lose, keep and gain, so that many losses cannot hide every gain. */
const MOST_LINES = 6;
const MOST_NAMES = 5;
const LONGEST_NAME = 80;

const NOUNS = { lose: ["loss", "losses"], keep: ["exception", "exceptions"], gain: ["gain", "gains"] } as const;

/** One sentence a line, losses first. All of the portal's text goes through `text`. */
export function peopleLines({ effects, knockOn }: DimensionEffects, text: Text): string[] {
  const name: Text = (raw) => text(clipped(raw, LONGEST_NAME));
  const lines = (["lose", "keep", "gain"] as const).flatMap((kind) => {
    const [shown, rest] = cut(effects.filter(({ effect }) => effect === kind));
    const sentences = shown.map((effect) => effectLine(effect, name));
    return rest.length > 0 ? [...sentences, restLine(rest, NOUNS[kind])] : sentences;
  });
  const [shown, rest] = cut(knockOn);
  lines.push(...shown.map((each) => knockOnLine(each, name)));
  return rest.length > 0 ? [...lines, restLine(rest, ["dimension that inherits", "dimensions that inherit"])] : lines;
}

/** A line that counts the rest is worth it only for two or more. */
function cut<T>(items: readonly T[]): [T[], T[]] {
  const shown = items.length > MOST_LINES ? MOST_LINES - 1 : MOST_LINES;
  return [items.slice(0, shown), items.slice(shown)];
}

function restLine(rest: readonly { people: string[] }[], [one, many]: readonly [string, string]): string {
  const people = new Set<string>();
  for (const each of rest) for (const person of each.people) people.add(person);
  return `and ${counted(rest.length, `more ${one}`, `more ${many}`)}, for ${counted(people.size, "person", "people")}`;
}

function effectLine(effect: Effect, name: Text): string {
  const { people, through, unlessInherited } = effect;
  const verb = people.length === 1 ? `${effect.effect}s` : effect.effect;
  const how = through === null ? "" : ` ${name(through)}`;
  const otherwise = effect.what === "inherited" ? " another way" : "";
  const unless = effect.effect === "gain" ? ", unless already inherited" : ", unless still inherited";
  return sentence(people, `${verb} ${share(effect, name)}${how}${unlessInherited ? unless + otherwise : ""}`, name);
}

function share({ what, values }: Effect, name: Text): string {
  if (what === "edit") return "the right to edit";
  if (what === "inherited") return "inherited values";
  const names = firstFew(values, MOST_NAMES, (value: Named) => name(label(value)));
  if (what === "values") return names;
  return values.length > 0 ? `all values other than ${names}` : "all values";
}

function knockOnLine({ dimension, people }: KnockOn, name: Text): string {
  const where = dimension ? name(label(dimension)) : "dimensions that this run did not read";
  return sentence(people, `may also gain or lose what they inherit in ${where}`, name);
}

function sentence(people: readonly string[], predicate: string, name: Text): string {
  const names = firstFew(people, MOST_NAMES, name);
  return people.length === 1
    ? `${names} ${predicate}`
    : `${counted(people.length, "person", "people")} ${predicate}: ${names}`;
}
