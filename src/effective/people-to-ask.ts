/** Each of the portal's own answers costs a request, so it is asked about those people whose answers tell most. */

import { groupBy } from "../model/collections.js";
import { type Level, valuesWithSource } from "../model/hierarchy.js";
import { canLearn, type InheritedFrom, inheritedFrom, inherits, isTelling, NO_PARENT } from "./parent-evidence.js";
import { NONE, setKey, type ValueSet } from "./value-set.js";
import { grantedOn, grantedValues, type Viewer } from "./viewers.js";
import type { WhoSeesWhat } from "./who-sees-what.js";

/** For each of these purposes: more would rarely tell more. */
const MOST_FOR_READING = 2;
const MOST_FOR_PARENT_DIMENSION = 6;
const MOST_FOR_UNEXPLAINED = 8;
/** Those eight are chosen from this many viewers, sorted into kinds, of which this many are compared. */
const MOST_OUTLINED = 5000;
const MOST_COMPARED = 200;

/**
 * The people whose answers check what the portal's lists tell, and show what they leave out, the most telling first.
 * Each purpose gets a turn, so that a short part of the list serves them all.
 */
export function peopleToCheck(access: WhoSeesWhat): number[] {
  const { directory, hierarchy } = access.snapshot;
  const askable = askablePeople(access);
  const viewers = [...askable.keys()];
  const lists = access.dimensions.map((id) => {
    const level = hierarchy.levels.get(id);
    const told = valuesWithSource(level, "told");
    if (told.length === 0) {
      return typeof directory.dimension.get(id)?.parent === "number" ? [] : showingParentDimension(access, id, viewers);
    }
    const open = { values: access.index(id).setOf(told), candidates: access.every(level?.parent as number) };
    const widestFirst = heirsOn(access, id, viewers).filter(isExact).reverse();
    const { chosen } = splitting(widestFirst, [open]);
    return (chosen.length > 0 ? chosen : widestFirst.slice(0, 1)).map(({ viewer }) => viewer);
  });
  lists.push(spanningDimensions(access, viewers));
  const longest = Math.max(...lists.map(({ length }) => length));
  const turns = Array.from({ length: longest }, (_, at) => lists.flatMap((list) => list[at] ?? []));
  return [...new Set(turns.flat())].map((viewer) => askable.get(viewer) as number);
}

/**
 * The people to ask next, to learn the parents on some dimensions. What one round shows of a dimension tells what
 * people inherit from on the next one down, so call this again until it gives nobody.
 */
export function peopleToLearnFrom(access: WhoSeesWhat, dimensions: readonly number[]): number[] {
  const { hierarchy, answers } = access.snapshot;
  const askable = askablePeople(access);
  const viewers = [...askable.keys()];
  const asked = new Set(Array.from(answers.keys(), access.person));
  const [exact, inexact]: [Viewer[], Viewer[]] = [[], []];
  for (const id of dimensions.filter((each) => canLearn(access, each))) {
    exact.push(...showingHowGroupsInherit(access, id, viewers).filter((viewer) => !asked.has(viewer)));
    const open = hierarchy.unexplained.get(id) === "other" ? [] : openQuestions(access, id);
    if (open.length === 0) continue;
    const heirs = heirsOn(access, id, viewers, asked);
    exact.push(...splitting(heirs.filter(isExact), open).chosen.map(({ viewer }) => viewer));
    const mayHelp = heirs.filter((heir) => !isExact(heir) && open.some((question) => maySplit(heir, question)));
    // These often tell nothing, so the dimension as a whole gets about two answers for each parent.
    const parents = access.index(access.parentOf(id) as number).valuesIn(access.every(access.parentOf(id) as number));
    const spent = [...asked].filter((viewer) => inherits(viewer, id)).length;
    const left = Math.max(0, 2 * parents.length + MOST_FOR_UNEXPLAINED - spent);
    inexact.push(...mayHelp.slice(0, left).map(({ viewer }) => viewer));
  }
  return [...new Set(exact.length > 0 ? exact : inexact)].map((viewer) => askable.get(viewer) as number);
}

/** The values of the parent dimension whose children nobody's answer is sure to tell apart from other values. */
export function parentsWithoutEvidence(access: WhoSeesWhat, dimension: number): ValueSet {
  const heirs = heirsOn(access, dimension, [...askablePeople(access).keys()]).filter(isExact);
  const candidates = access.every(access.parentOf(dimension) as number) | NO_PARENT;
  const { open } = splitting(heirs, [{ values: access.every(dimension), candidates }]);
  return open.reduce((set, question) => set | question.candidates, NONE) & ~NO_PARENT;
}

/** One person for each viewer whose answer can be trusted. */
function askablePeople(access: WhoSeesWhat): Map<Viewer, number> {
  const askable = new Map<Viewer, number>();
  for (const user of access.people()) {
    if (isTelling(access, user) && !askable.has(access.person(user))) askable.set(access.person(user), user);
  }
  return askable;
}

/** Some values, and the several parents that each of them may still have. */
interface OpenQuestion {
  values: ValueSet;
  candidates: ValueSet;
}

function openQuestions(access: WhoSeesWhat, dimension: number): OpenQuestion[] {
  const level = access.snapshot.hierarchy.levels.get(dimension) as Level;
  const [here, above] = [access.index(dimension), access.index(level.parent as number)];
  if (level.unsettled) {
    const open = level.unsettled.filter(({ candidates }) => candidates.length > 1);
    return open.map(({ values, candidates }) => ({
      values: here.setOf(values),
      candidates: above.setOf(candidates.filter((id) => id !== null)) | (candidates.includes(null) ? NO_PARENT : NONE),
    }));
  }
  const values = access.every(dimension) & ~here.setOf(valuesWithSource(level, "told"));
  return values === NONE ? [] : [{ values, candidates: access.every(level.parent as number) | NO_PARENT }];
}

/** Someone who inherits on a dimension, and what their answer can be expected to show. */
interface Heir extends InheritedFrom {
  viewer: Viewer;
  /** Their answer holds these whatever they lie under. */
  granted: ValueSet;
}

/** One of each kind that has not been asked. Those with few parents come first, and then those with no other grant. */
function heirsOn(access: WhoSeesWhat, dimension: number, viewers: Viewer[], asked = new Set<Viewer>()): Heir[] {
  const parent = access.parentOf(dimension) as number;
  const heirs = viewers
    .filter((viewer) => inherits(viewer, dimension))
    .map((viewer) => {
      const above = access.either((reading) => access.visibleTo(viewer, parent, reading));
      const { least, most } = inheritedFrom(access, viewer, dimension, parent, above);
      const granted = grantedValues(viewer, dimension);
      const doubt = least === most ? [] : Array.from(above.doubt, ([key, set]) => `${key}=${setKey(set)}`);
      return { viewer, least, most, granted, kind: [[least, most, granted].map(setKey), doubt].join() };
    });
  const kinds = [...groupBy(heirs, ({ kind }) => kind).values()];
  return kinds
    .flatMap((same) => (same.some(({ viewer }) => asked.has(viewer)) ? [] : same.slice(0, 1)))
    .map((heir) => ({ ...heir, size: access.index(parent).valuesIn(heir.most).length }))
    .filter(({ size }) => size > 0)
    .sort((a, b) => a.size - b.size || Number(a.granted !== NONE) - Number(b.granted !== NONE));
}

function isExact({ least, most }: Heir): boolean {
  return least === most;
}

function maySplit({ least, most, granted }: Heir, { values, candidates }: OpenQuestion): boolean {
  return (candidates & most) !== NONE && (candidates & ~least) !== NONE && (values & ~granted) !== NONE;
}

/** Takes each heir whose answer would split some candidates that nobody before them has. */
function splitting(heirs: readonly Heir[], questions: OpenQuestion[]): { chosen: Heir[]; open: OpenQuestion[] } {
  let open = questions;
  const hasSeveral = (set: ValueSet): boolean => (set & (set - 1n)) !== NONE;
  const chosen = heirs.filter((heir) => {
    if (!open.some((question) => maySplit(heir, question))) return false;
    open = open.flatMap((question) => {
      if (!maySplit(heir, question)) return question;
      const halves = [question.candidates & heir.most, question.candidates & ~heir.most];
      return halves.filter(hasSeveral).map((candidates) => ({ ...question, candidates }));
    });
    return true;
  });
  return { chosen, open };
}

/** Those who see more if their groups inherit from what their members see. */
function showingHowGroupsInherit(access: WhoSeesWhat, dimension: number, viewers: readonly Viewer[]): Viewer[] {
  const found: Viewer[] = [];
  const { groupsInherit, levels } = access.snapshot.hierarchy;
  if (groupsInherit || !levels.get(dimension)?.source) return found;
  for (const viewer of viewers.filter((each) => inherits(each, dimension))) {
    const more =
      access.visibleTo(viewer, dimension, "member").sure & ~access.visibleTo(viewer, dimension, "own").possible;
    if (more !== NONE && found.push(viewer) === MOST_FOR_READING) break;
  }
  return found;
}

/** Someone who inherits values and has nothing on another dimension rules that one out as the parent. */
function showingParentDimension(access: WhoSeesWhat, dimension: number, viewers: readonly Viewer[]): Viewer[] {
  const heirs = viewers.filter((viewer) => inherits(viewer, dimension));
  const others = (viewer: Viewer): number[] =>
    access.dimensions.filter((id) => id !== dimension && extentOn(viewer, id) !== "nothing");
  const kinds = [...groupBy(heirs, (viewer) => others(viewer).join()).values()]
    .map((same) => evenly(same, 2))
    .sort(([a], [b]) => others(a as Viewer).length - others(b as Viewer).length);
  return [0, 1].flatMap((turn) => kinds.flatMap((same) => same[turn] ?? [])).slice(0, MOST_FOR_PARENT_DIMENSION);
}

/**
 * Access without a grant would come from one other dimension, as in a cascade, or from two, as in a compound one. It
 * shows on someone who has those, and neither all of the dimension itself nor inherits on it.
 */
function spanningDimensions(access: WhoSeesWhat, viewers: readonly Viewer[]): Viewer[] {
  const kinds = groupBy(evenly(viewers, MOST_OUTLINED), (viewer) =>
    access.dimensions.map((id) => extentOn(viewer, id)).join(),
  );
  const outlines = Array.from(kinds.values(), ([first]) => {
    const viewer = first as Viewer;
    const seen = access.dimensions.filter((id) => extentOn(viewer, id) !== "nothing");
    return { viewer, seen, closed: seen.filter((id) => extentOn(viewer, id) !== "some") };
  });
  const widest = outlines.sort((a, b) => b.seen.length - b.closed.length - (a.seen.length - a.closed.length));
  const candidates = evenly(widest, MOST_COMPARED).map(({ viewer, seen, closed }) => {
    const open = access.dimensions.filter((id) => !closed.includes(id));
    const bare = open.filter((id) => !seen.includes(id));
    // A compound dimension may lack some combinations, and then shows best on whoever has all of its two.
    const pairs = seen.flatMap((a) =>
      seen.filter((b) => a < b).map((b) => `${a} and ${b} ${closed.includes(a) && closed.includes(b)}`),
    );
    // A grant on the dimension itself may hide what comes without one.
    const flows = seen.flatMap((from) => open.map((to) => `${from} to ${to} ${bare.includes(to)}`));
    const parents = bare.filter((id) => seen.includes(access.parentOf(id) ?? -1));
    return { viewer, shows: [...open.map(String), ...pairs, ...flows], parents: parents.map((id) => `under ${id}`) };
  });
  const covered = new Set<string>();
  const fresh = (keys: string[]): number => keys.filter((key) => !covered.has(key)).length;
  const chosen: Viewer[] = [];
  while (chosen.length < MOST_FOR_UNEXPLAINED) {
    const scored = candidates.map((one) => ({ ...one, score: fresh(one.parents) * 1000 + fresh(one.shows) }));
    const [best] = scored.sort((a, b) => b.score - a.score);
    if (!best?.score) break;
    for (const key of [...best.shows, ...best.parents]) covered.add(key);
    chosen.push(best.viewer);
  }
  return chosen;
}

/** At most this many, from all over the list. */
function evenly<T>(items: readonly T[], most: number): T[] {
  return items.filter((_, at) => at % Math.ceil(items.length / most) === 0);
}

function extentOn(viewer: Viewer, dimension: number): "nothing" | "some" | "wide" {
  const granted = grantedOn(viewer, dimension);
  if (granted.some(({ scope }) => scope !== "specific")) return "wide";
  return granted.some(({ values }) => values !== NONE) ? "some" : "nothing";
}
