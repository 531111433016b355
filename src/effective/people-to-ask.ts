/** Each of the portal's own answers costs a request, so it is asked about those people whose answers tell most. */
import { groupBy, memoize } from "../model/collections.js";
import { mayBeAbove } from "../model/hierarchy.js";
import { NONE, setKey, type ValueSet } from "./value-set.js";
import { allGranted, grantedOn, hasScope, isGrantedOn, type Viewer } from "./viewers.js";
import type { WhoSeesWhat } from "./who-sees-what.js";

/** For each of these purposes: more would rarely tell more. */
const MOST_FOR_READING = 2;
const MOST_FOR_UNEXPLAINED = 8;
/** Those eight are chosen from this many viewers, sorted into kinds, of which this many are compared. */
const MOST_OUTLINED = 5000;
const MOST_COMPARED = 200;

/** The people to check the model on, the most telling first. */
export function peopleToSample(access: WhoSeesWhat): number[] {
  const { user: users } = access.snapshot.directory;
  const candidates = new Map<Viewer, number>();
  for (const user of access.people()) {
    const viewer = access.person(user);
    // Where users are not listed, anyone may be an Admin, but for those whom dimension/access names.
    const ordinary = users.refusal === null || users.get(user)?.ordinary;
    if (ordinary && !viewer.exempt && access.isActive(user) && !candidates.has(viewer)) candidates.set(viewer, user);
  }
  const viewers = [...candidates.keys()];
  const known = access.dimensions.filter((id) => access.snapshot.hierarchy.levels.get(id)?.source);
  const inheriting = known.map((id) => ({
    id,
    viewers: viewers.filter((viewer) => hasScope(viewer, id, "inherited") && !hasScope(viewer, id, "all")),
  }));
  const lists = [
    inheriting.flatMap(({ id, viewers }) => tellingReadingsApart(access, id, viewers)).slice(0, MOST_FOR_READING),
    spanningDimensions(access, viewers),
    ...inheriting.map(({ id, viewers }) => tellingParentsApart(access, id, viewers)),
  ];
  // In turns, so that a small allowance serves every purpose.
  const turns = Array.from({ length: Math.max(...lists.map(({ length }) => length)) }, (_, at) =>
    lists.toReversed().flatMap((list) => list[at] ?? []),
  );
  return [...new Set(turns.flat())].map((viewer) => candidates.get(viewer) as number);
}

/** Those who see more if their groups inherit from what their members see. */
function tellingReadingsApart(access: WhoSeesWhat, dimension: number, inheriting: readonly Viewer[]): Viewer[] {
  const found: Viewer[] = [];
  for (const viewer of inheriting) {
    const more = access.sight(viewer, dimension, "member").sure & ~access.sight(viewer, dimension, "own").possible;
    if (more !== NONE && found.push(viewer) === MOST_FOR_READING) break;
  }
  return found;
}

/**
 * A value under the wrong parent shows only to someone who inherits from just one of the two parents. So people are
 * added for as long as they separate parents that nobody before them has.
 */
function tellingParentsApart(access: WhoSeesWhat, dimension: number, inheriting: readonly Viewer[]): Viewer[] {
  const parent = access.parentOf(dimension) as number;
  const bySource = new Map<string, { viewer: Viewer; source: ValueSet; size: number; grants: number }>();
  for (const viewer of inheriting) {
    const granted = grantedOn(viewer, dimension);
    const source = granted.reduce((set, { holder, scope }) => {
      const from = holder.kind === "group" ? access.group(holder.id) : viewer;
      return scope === "inherited" ? set | access.sight(from, parent, "own").sure : set;
    }, NONE);
    // Other grants would hide what is inherited.
    const grants = granted.length + grantedOn(viewer, parent).length;
    if (source === NONE || grants >= (bySource.get(setKey(source))?.grants ?? Infinity)) continue;
    bySource.set(setKey(source), { viewer, source, size: access.index(parent).valuesIn(source).length, grants });
  }
  const every = access.every(parent);
  const half = access.index(parent).valuesIn(every).length / 2;
  const evenFirst = [...bySource.values()].sort((a, b) => Math.abs(a.size - half) - Math.abs(b.size - half));
  let alike = [every];
  const chosen = evenFirst.filter(({ source }) => {
    const before = alike.length;
    alike = alike.flatMap((set) => [set & source, set & ~source]).filter((set) => set !== NONE);
    return alike.length > before;
  });
  return (chosen.length > 0 ? chosen : evenFirst.slice(0, 1)).map(({ viewer }) => viewer);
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

/** People who hold the same grants wherever it matters, so that one answer serves them all on these dimensions. */
export interface InDoubt {
  users: number[];
  dimensions: number[];
}

/** The people whose values on some dimensions only the portal can tell. `value` narrows that to one value. */
export function peopleInDoubt(access: WhoSeesWhat, dimensions: readonly number[], value?: number): InDoubt[] {
  const { hierarchy, members, rowsRead } = access.snapshot;
  const wanted = memoize((id: number) => (value === undefined ? access.every(id) : access.index(id).setOf([value])));
  const doubtsOf = memoize((viewer: Viewer): { doubted: number[]; likeness: string } => {
    const doubted = dimensions.filter((id) => {
      if (!isGrantedOn(viewer, id) && !hierarchy.unexplained.has(id)) return false;
      const { sure, possible } = access.either((reading) => access.sight(viewer, id, reading));
      return sure !== possible && (possible & ~sure & wanted(id)) !== NONE;
    });
    if (doubted.length === 0) return { doubted, likeness: "" };
    const anyCounts = [...hierarchy.unexplained.values()].includes("other");
    const counts = (upper: number): boolean =>
      anyCounts || doubted.some((id) => id === upper || mayBeAbove(hierarchy, upper, id));
    const holders = allGranted(viewer).filter(({ dimension }) => counts(dimension));
    return { doubted, likeness: `${doubted} ${[...new Set(holders.map(({ key }) => key))].sort()}` };
  });
  const doubts = (user: number): ReturnType<typeof doubtsOf> => doubtsOf(access.person(user));
  // With a holder or a row withheld, two people who look alike may not be.
  const whole = members === "whole" && rowsRead === null;
  const users = access.people().filter((user) => doubts(user).doubted.length > 0);
  // The first of a set is asked, and a portal may show nothing for someone who is disabled.
  users.sort((a, b) => Number(access.isActive(b)) - Number(access.isActive(a)));
  const sets = groupBy(users, (user) => (whole ? doubts(user).likeness : user));
  return Array.from(sets.values(), (alike) => ({ users: alike, dimensions: doubts(alike[0] as number).doubted }));
}
