import {
  keyOf,
  type Lock,
  type LockedName,
  type LockLine,
  NO_LOCK,
  portalKey,
  type Spelling,
  withRemembered,
} from "../manifest/lock.js";
import type { Declarations } from "../manifest/manifest.js";
import type { Snapshot } from "../model/snapshot.js";
import { match } from "./match.js";
import { meantId, NameStates } from "./name-states.js";
import { type NameUse, usesOf } from "./name-uses.js";
import { lockedPattern, Patterns } from "./patterns.js";

export interface LockUpdate {
  /** Whether a name that the lock disputes is to mean whoever has it today. */
  accepted?: (use: NameUse) => boolean;
  /** Drops the lines that these manifests do not use. Only for a run that has read all that the lock serves. */
  prune?: boolean;
  /** Judges the names that the lock lacks. Only the lines that these manifests use are taken from it. */
  remembered?: Lock;
}

/**
 * The lock to write beside these manifests. A name that is renamed, taken or gone keeps its old line for as long as it
 * stands anywhere without being accepted, so that writing the lock never makes a withheld grant go out.
 */
export function updatedLock(
  manifests: Declarations,
  snapshot: Pick<Snapshot, "portal" | "directory" | "hierarchy">,
  lock: Lock,
  { accepted = () => false, prune = false, remembered = NO_LOCK }: LockUpdate = {},
): Lock {
  const portal = portalKey(snapshot.portal);
  const [states, patterns] = [new NameStates(snapshot, withRemembered(lock, remembered)), new Patterns(snapshot)];
  const { names, matches } = usesOf(manifests, states, snapshot.hierarchy);
  const [fresh, disputed]: [LockLine[], LockLine[]] = [[], []];
  for (const use of names) {
    const { subject, dimension, reference, state, under } = use;
    const line = (id: number): LockedName => ({ subject, dimension, spelling: spellingOf(reference), id });
    const now = "id" in state ? state : accepted(use) ? match(states.catalog(subject, dimension), reference) : null;
    const locked = "locked" in state ? state.locked : null;
    if (now && "id" in now) fresh.push(line(now.id));
    else if (locked !== null) disputed.push(line(locked));

    const value = now && "id" in now ? now.id : meantId(state);
    if (!under || dimension === null || value === null) continue;
    const once = [value, locked ?? value].some((id) => states.hasMatched(lockedPattern(under.below, id)));
    if (once || patterns.under(under.below, { dimension, value }).length > 0)
      fresh.push(lockedPattern(under.below, value));
  }
  for (const { dimension, text } of matches) {
    const line = lockedPattern(dimension, text);
    if (states.hasMatched(line) || patterns.matching(dimension, text).length > 0) fresh.push(line);
  }
  const lines = [...(prune ? [] : new NameStates(snapshot, lock).lines()), ...fresh, ...disputed];
  return new Map([...lock, [portal, [...new Map(lines.map((line) => [keyOf(line), line])).values()]]]);
}

function spellingOf({ id, name, key, email }: Spelling): Spelling {
  const spelling: Spelling = {};
  if (id !== undefined) spelling.id = id;
  if (name !== undefined) spelling.name = name;
  if (key !== undefined) spelling.key = key;
  if (email !== undefined) spelling.email = email;
  return spelling;
}
