/**
 * A plan is safe as a whole: nobody loses what they should keep, and nobody sees what they should not. With a part
 * withheld, the rest may not be, so the changes that depend on that part wait too:
 *
 * - a revocation depends on the grants that replace what it takes, on its own dimension or along inheritance;
 * - a grant depends on inheritance having stopped below it, or it would flow down;
 * - starting to inherit depends on the revocations above it.
 *
 * Two changes are related only through a person whom both holders reach.
 */
import { type Access, hasWideScope, showsValues, surplus } from "../model/access.js";
import { memoize } from "../model/collections.js";
import { mayBeAbove } from "../model/hierarchy.js";
import { type Holder, type HolderId, type HolderKind, holderKey } from "../model/holder.js";
import type { Named } from "../model/named.js";
import type { Snapshot } from "../model/snapshot.js";
import type { Doubt } from "./names.js";
import { type Deviation, someValues, type Targets } from "./targets.js";

type People = Pick<Snapshot, "membership" | "members" | "hierarchy">;

export function withholdDependent(all: readonly Targets[], people: People): void {
  const dependence = new Dependence(all, people);
  for (const { desired } of all) {
    if (desired.displaced) dependence.isolate(desired.displaced.by, desired.displaced.doubt);
  }
  // Each step moves a holder towards what it has today, so this ends.
  for (let own = all.find(hasDeviations); own; own = all.find(hasDeviations)) {
    for (const deviation of own.deviations.splice(0)) {
      if (deviation.kind === "lacks") dependence.keepReplaced(own, deviation);
      else if (showsValues(deviation.part)) dependence.stopFlow(own, deviation);
    }
  }
}

function hasDeviations({ deviations }: Targets): boolean {
  return deviations.length > 0;
}

class Dependence {
  readonly #all: readonly Targets[];
  readonly #people: People;
  /** The holders that may share a person with one of a kind. Two users never do. */
  readonly #mayMeet = memoize((own: HolderKind): HolderId[] => {
    const present = this.#all.flatMap((each) => [...each.holdings.values(), ...each.desired.holders.values()]);
    return present.filter(({ kind }) => kind === "group" || own === "group");
  });

  constructor(all: readonly Targets[], people: People) {
    this.#all = all;
    this.#people = people;
  }

  keepReplaced(own: Targets, deviation: Deviation): void {
    const { holder, part, doubt } = deviation;
    for (const other of this.#related(own, holder))
      own.withholdRevocation(other, replaced(own, other, deviation), doubt);
    // Someone chose to remove that access, so nobody is waiting for it to pass along the hierarchy.
    if (!showsValues(part) || doubt.cause === "removed-in-portal") return;
    for (const targets of this.#all) {
      const [flowsDown, replacesFlow] = [this.#above(own, targets), this.#above(targets, own)];
      if (!flowsDown && !replacesFlow) continue;
      // A grant above can make up for a revocation below only for someone who is meant to inherit there.
      const inherits = (holders: HolderId[]): boolean =>
        holders.some(
          (each) =>
            (flowsDown && isToInherit(targets, each)) ||
            (replacesFlow && (own.before(each)?.scope === "inherited" || isToInherit(own, each))),
        );
      for (const other of this.#related(targets, holder, inherits)) {
        const held = targets.keepable(other);
        targets.withholdRevocation(other, held && { ...held, edit: false }, doubt);
      }
    }
  }

  stopFlow(own: Targets, { holder, part, doubt }: Deviation): void {
    for (const targets of this.#all) {
      const flowsIn = part.scope === "inherited" && this.#above(targets, own);
      const flowsOut = this.#above(own, targets);
      if (flowsIn || flowsOut) refuseGains(targets, this.#related(targets, holder), flowsIn, doubt);
    }
  }

  /** Dimensions that the run leaves alone because of a doubt: any revocation there may be missing. */
  isolate(dimensions: readonly Named[], doubt: Doubt): void {
    const { hierarchy } = this.#people;
    for (const targets of this.#all) {
      const { dimension, holders } = targets.desired;
      const flowsIn = dimensions.some(({ id }) => mayBeAbove(hierarchy, dimension.id, id));
      const flowsOut = dimensions.some(({ id }) => mayBeAbove(hierarchy, id, dimension.id));
      if (flowsIn || flowsOut) refuseGains(targets, [...holders.values()], flowsIn, doubt);
    }
  }

  #above(upper: Targets, lower: Targets): boolean {
    return mayBeAbove(this.#people.hierarchy, upper.desired.dimension.id, lower.desired.dimension.id);
  }

  /** The holders on a dimension that reach a person whom `holder` reaches, and whose own holders pass a test. */
  #related(on: Targets, holder: HolderId, test: (holders: HolderId[]) => boolean = () => true): Holder[] {
    const { membership, members } = this.#people;
    let related: HolderId[];
    if (members === "whole") {
      const people = Array.from(membership.peopleIn(holder), (user) => membership.holdersOf(user));
      related = [[holder], ...people].filter(test).flat();
    } else {
      // Anyone may be in any group.
      const possible = [holder, ...this.#mayMeet(holder.kind)];
      related = test(possible) ? possible : [];
    }
    const keys = new Map(related.map((each) => [holderKey(each), each]));
    return [...keys].flatMap(([key, id]) => (on.holdings.has(key) || on.desired.holders.has(key) ? on.holder(id) : []));
  }
}

/** Every gain of values, or only the start of inheriting. */
function refuseGains(on: Targets, holders: readonly HolderId[], every: boolean, doubt: Doubt): void {
  for (const holder of holders.map((id) => on.holder(id))) {
    const gained = surplus(on.after(holder), on.before(holder));
    if (every ? showsValues(gained) : gained.scope === "inherited") on.refuseGains(holder, doubt);
  }
}

/** By its grants, even if they are withheld, or because the run leaves it as it is. */
function isToInherit(on: Targets, id: HolderId): boolean {
  const grants = on.desired.holders.get(holderKey(id))?.grants ?? [];
  const isGranted = grants.some(({ scope, expired }) => scope === "inherited" && !expired);
  return isGranted || on.after(on.holder(id))?.scope === "inherited";
}

/** What a holder is to lose, as far as the grant that is withheld could have made up for it. */
export function replaced(
  on: Targets,
  holder: Holder,
  { part, perhaps }: Pick<Deviation, "part" | "perhaps">,
): Access | null {
  const held = on.keepable(holder);
  if (!held) return null;
  const edit = held.edit && part.edit;
  if (hasWideScope(held) ? showsValues(part) : hasWideScope(part)) return { ...held, edit };
  const lacking = new Set(part.values);
  return { ...someValues([...held.values].filter(perhaps ?? ((id) => lacking.has(id)))), edit };
}
