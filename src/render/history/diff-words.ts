// The words that the formats of a diff and the review share. All of it is raw text: whatever prints it escapes it.
import { entryOf, groupBy } from "../../model/collections.js";
import { type AccessChange, type Cause, type Diff, isWide, type Move } from "../../model/diff.js";
import { byName, label, type Named } from "../../model/named.js";
import { counted, firstFew } from "../../model/words.js";
import { timeWords } from "./snapshot-words.js";

/** Changes that have their people and their causes in common, such as all that joining one group gave. */
interface RelatedChanges {
  people: Named[];
  why: string;
  changes: AccessChange[];
}

export interface DiffSection {
  title: string;
  effect: AccessChange["effect"];
  entries: RelatedChanges[];
}

/** Those that have any changes. */
export function diffSections({ changes }: Diff): DiffSection[] {
  const gains = changes.filter(({ effect }) => effect === "gain");
  const others = gains.filter((change) => !isWide(change));
  const sections: DiffSection[] = [
    { title: "Gained Admin rights, all values or edit", effect: "gain", entries: related(gains.filter(isWide)) },
    { title: others.length < gains.length ? "Other gains" : "Gained", effect: "gain", entries: related(others) },
    { title: "Lost", effect: "lose", entries: related(changes.filter(({ effect }) => effect === "lose")) },
  ];
  return sections.filter(({ entries }) => entries.length > 0);
}

/** What befell each person for each cause, with the people whom the same befell taken together. */
function related(changes: AccessChange[]): RelatedChanges[] {
  const admins = new Set(changes.flatMap(({ what, people }) => (what === "admin" ? people : [])));
  const own = new Map<string, { person: Named; why: string; keys: string; changes: AccessChange[] }>();
  changes.forEach((change, index) => {
    const why = whyWords(change);
    // `all` is one gain, whatever each person had before.
    const key = change.what === "all" ? changeWords(change) : index;
    for (const person of change.people) {
      if (admins.has(person) && change.what !== "admin" && isWide(change)) continue;
      const entry = entryOf(own, `${person.id} ${why}`, () => ({ person, why, keys: why, changes: [] }));
      entry.keys += `\n${key}`;
      entry.changes.push(change);
    }
  });
  return [...groupBy(own.values(), ({ keys }) => keys).values()].flatMap((alike) => {
    const people = alike.map(({ person }) => person).sort(byName);
    return alike.slice(0, 1).map(({ why, changes }) => ({ people, why, changes }));
  });
}

export function periodWords({ portal, before, after }: Diff): string {
  return `Access on ${portal}, from ${timeWords(before)} to ${timeWords(after)}`;
}

export function diffTotals({ changes, missing }: Diff): string {
  if (changes.length === 0) return `Nobody gained or lost access${missing.length > 0 ? ", as far as can be told" : ""}`;
  const people = (effect: AccessChange["effect"]): string => {
    const ids = new Set<number>();
    for (const change of changes) if (change.effect === effect) for (const { id } of change.people) ids.add(id);
    return ids.size === 0 ? "nobody" : counted(ids.size, "person", "people");
  };
  const lost = changes.some(({ effect }) => effect === "lose") ? "some" : "any";
  return `${people("gain")} gained access, and ${people("lose")} lost ${lost}`.replace(/^n/, "N");
}

export function peopleWords(people: readonly Named[], most: number): string {
  const names = firstFew(people, most, label);
  return people.length > 1 ? `${counted(people.length, "person", "people")}: ${names}` : names;
}

/** What was gained or lost, such as "Store: all values" or "Country: France, Spain". */
export function changeWords(change: AccessChange, most = Infinity): string {
  const { dimension } = change;
  if (dimension === null) return "Admin rights";
  return `${label(dimension)}: ${partWords(change, most)}${doubtWords(change)}`;
}

/** For where a change's values stand apart from it: the cause, and any doubt that it changed anything. */
export function hedgedWhyWords(change: AccessChange): string {
  return whyWords(change) + doubtWords(change);
}

function doubtWords({ unlessInherited }: AccessChange): string {
  return unlessInherited ? ", unless inherited as well" : "";
}

function partWords({ what, values, kept }: AccessChange, most: number): string {
  const names = (some: Named[]): string => firstFew(some, most, label);
  if (what === "edit") return "the right to edit";
  if (what === "inherited") return "perhaps inherited values, which are not known";
  if (what === "values")
    return values.length > most ? `${counted(values.length, "value")}: ${names(values)}` : names(values);
  if (kept.length === 0) return "all values";
  return values.length === 0 ? "values that are added later" : `all values other than ${names(kept)}`;
}

export function whyWords({ causes }: Pick<AccessChange, "causes">): string {
  return causes.map(causeWords).join("; ");
}

const PLAIN_CAUSES = {
  "new-value": "new in the portal",
  "deleted-value": "no longer in the portal",
  "new-account": "the account is new",
  "deleted-account": "the account was deleted",
  enabled: "the account was enabled",
  disabled: "the account was disabled",
  "made-admin": "made an Admin",
  "no-longer-admin": "no longer an Admin",
  "made-power-user": "made a Power User",
  "no-longer-power-user": "now a Regular user",
  unexplained: "no grant explains it",
};

function causeWords(cause: Cause): string {
  switch (cause.kind) {
    case "grant": {
      const grant = cause.holder.kind === "user" ? "a direct grant" : `the grant to ${label(cause.holder)}`;
      return `${grant} on ${label(cause.dimension)} was ${cause.action}`;
    }
    case "joined":
    case "left":
      return `${cause.kind} ${label(cause.group)}`;
    case "made-all-access":
      return `${label(cause.group)} became an All Access group`;
    case "no-longer-all-access":
      return `${label(cause.group)} is no longer an All Access group`;
    case "group-deleted":
      return `the group ${label(cause.group)} was deleted`;
    case "moved-value":
      if (cause.value === null) return "moved in the hierarchy";
      return moveWords({ ...cause, value: cause.value });
    default:
      return PLAIN_CAUSES[cause.kind];
  }
}

/** Such as "Store 7 moved from France to Spain". */
export function moveWords({ value, from, to }: Pick<Move, "value" | "from" | "to">): string {
  return `${label(value)} moved${from ? ` from ${label(from)}` : ""}${to ? ` to ${label(to)}` : ""}`;
}
