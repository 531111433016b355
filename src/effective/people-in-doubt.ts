import { groupBy, memoize } from "../model/collections.js";
import { mayBeAbove } from "../model/hierarchy.js";
import { NONE } from "./value-set.js";
import { allGranted, isGrantedOn, type Viewer } from "./viewers.js";
import type { WhoSeesWhat } from "./who-sees-what.js";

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
      const { sure, possible } = access.either((reading) => access.visibleTo(viewer, id, reading));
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
