import { groupBy } from "../../model/collections.js";
import type { Origin } from "../../model/desired-state.js";
import { label } from "../../model/named.js";
import type { Violation, WaiverNote } from "../../model/rule.js";
import { counted, firstFew, quoted, shortTime } from "../../model/words.js";
import { causeWords, type ViolationCause, violationCauses } from "../../rules/violation-causes.js";

// All of it is raw text: whatever prints it escapes it.

/** How many people break a rule, or how many grants. */
export function breakerWords(violations: readonly Violation[]): string {
  if (violations[0]?.kind === "require") {
    return counted(new Set(violations.map(({ origins: [origin] }) => `${origin?.file}:${origin?.line}`)).size, "grant");
  }
  return counted(new Set(violations.map(({ user }) => user?.id)).size, "person", "people");
}

/** For each rule a title, and a line for each cause, up to `most`. */
export function violationBlocks(violations: readonly Violation[], most: number): { title: string; lines: string[] }[] {
  return Array.from(
    groupBy(violations, ({ rule }) => rule),
    ([rule, own]) => {
      const causes = violationCauses(own);
      const shown = causes.length > most ? causes.slice(0, most - 1) : causes;
      const rest = `and ${counted(causes.length - shown.length, "more cause")}, which --all prints`;
      return {
        title: `${rule}: ${breakerWords(own)}`,
        lines: [
          ...shown.map((cause) => causeLine(cause, most === Number.POSITIVE_INFINITY ? most : undefined)),
          ...(shown === causes ? [] : [rest]),
        ],
      };
    },
  );
}

function causeLine(cause: ViolationCause, mostNames?: number): string {
  const notes = [...(cause.origin ? [placeWords(cause.origin)] : []), ...causeNotes(cause)];
  return causeWords(cause, mostNames) + (notes.length > 0 ? ` (${notes.join("; ")})` : "");
}

export function causeNotes({ waivedUntil, fixed }: ViolationCause): string[] {
  return [
    ...(waivedUntil ? [`waived until ${shortTime(waivedUntil)}`] : []),
    ...(fixed ? ["the next apply ends it"] : []),
  ];
}

/** What a plan fixes, a line for each rule. Whoever still breaks it in another way is counted apart. */
export function fixedLines(fixed: readonly Violation[], remaining: readonly Violation[]): string[] {
  const still = new Set(remaining.map(({ rule, user }) => `${user?.id} ${rule}`));
  return [...groupBy(fixed, ({ rule }) => rule)].flatMap(([rule, own]) => {
    const people = [...new Map(own.flatMap(({ user }) => (user ? [[user.id, user] as const] : []))).values()];
    const partly = groupBy(people, ({ id }) => still.has(`${id} ${rule}`));
    return Array.from(partly, ([part, some]) => {
      const who =
        some.length > 1
          ? `${counted(some.length, "person", "people")}: ${firstFew(some, 5, label)}`
          : firstFew(some, 1, label);
      return `${quoted(rule)}${part ? ", in part," : ""} for ${who}`;
    });
  });
}

export function waiverLine({ rule, state, origin }: WaiverNote): string {
  const end = shortTime(origin.expires ?? "");
  const words = {
    ending: `ends ${end}`,
    ended: `ended ${end}, and can be deleted`,
    unneeded: "covers no violation, and can be deleted",
  };
  return `A waiver of ${quoted(rule)} ${words[state]} (${placeWords(origin)}${origin.reason ? `: ${origin.reason}` : ""})`;
}

function placeWords({ file, line }: Origin): string {
  return `${file}:${line}`;
}
