/**
 * Which calls are unsafe once another has not gone through. Each wave relies on the ones before it:
 *
 * - a grant relies on inheritance having stopped below it, or it would flow down;
 * - a revocation relies on the grants that replace what it takes, on its own dimension or along inheritance;
 * - starting to inherit relies on the revocations above it.
 *
 * Two calls are related only through a person whom both holders reach. Everything else still goes out.
 */
import { entryOf, memoize } from "../model/collections.js";
import { type Hierarchy, mayBeAbove } from "../model/hierarchy.js";
import { type HolderId, type HolderKey, holderKey } from "../model/holder.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import type { Membership } from "../model/membership.js";
import type { Change } from "../model/plan.js";
import { type Snapshot, wholeMembership } from "../model/snapshot.js";
import type { Step } from "./order.js";
import { givesEdit, isSomething, takesEdit, type ValuesAffected, valuesGiven, valuesTaken } from "./step.js";

interface Surroundings {
  hierarchy: Hierarchy;
  live: LiveState;
  membership: Membership | null;
  /** The id of the user that the run signs in as, if it depends on its edit access. */
  operator: number | null;
}

/** Sets of holders by dimension id, or by value id. */
type HolderSets = Map<number, HolderSet>;

export class HoldBack {
  readonly #around: Surroundings;
  readonly #changes: readonly Change[];
  readonly #stillInheriting: HolderSets = new Map();
  readonly #stillHolding: HolderSets = new Map();
  readonly #lackingAny: HolderSets = new Map();
  readonly #lackingEvery: HolderSets = new Map();
  readonly #lackingEdit: HolderSets = new Map();
  readonly #lackingValue = new Map<number, HolderSets>();

  constructor(changes: readonly Change[], snapshot: Snapshot, operator: number | null) {
    this.#changes = changes;
    this.#around = { ...snapshot, membership: wholeMembership(snapshot), operator };
  }

  /** Takes note of a step of a finished wave that is not known to have happened. */
  undone(step: Step): void {
    const { dimension, holder, before, added } = step.change;
    const note = (sets: HolderSets, key = dimension.id): void =>
      entryOf(sets, key, () => new HolderSet(this.#around.membership)).add(holder);
    if (isSomething(valuesTaken(step)))
      note(before?.scope === "inherited" ? this.#stillInheriting : this.#stillHolding);
    if (givesEdit(step)) note(this.#lackingEdit);

    const given = valuesGiven(step);
    if (isSomething(given)) note(this.#lackingAny);
    if (given === "every") note(this.#lackingEvery);
    else {
      // Dormant rows wake with the call that creates the mapping, which may be this one.
      const woken = !before && step.op === "add-value" && step.change.stored.rows.length > 0;
      const byValue = entryOf(this.#lackingValue, dimension.id, () => new Map());
      for (const value of woken ? added.map(({ id }) => id) : given) note(byValue, value);
    }
  }

  /** Why a step must wait for another run, or null if it is safe. */
  reason(step: Step): string | null {
    const { dimension, after } = step.change;
    if (isSomething(valuesGiven(step))) {
      const below = this.#pick(this.#stillInheriting, (other) => this.#above(dimension.id, other));
      if (this.#reach(step, below)) return "it would flow down to a dimension that is still inherited";
      const stale = after?.scope === "inherited" ? [this.#stillInheriting, this.#stillHolding] : [];
      const above = stale.flatMap((sets) => this.#pick(sets, (other) => this.#above(other, dimension.id)));
      if (this.#reach(step, above)) return "it would inherit access that is not yet revoked";
    }
    if (this.#opensGap(step, valuesTaken(step))) return "someone would lose a value whose new grant is not in place";
    return this.#locksOut(step) ? "the run would lose its own edit access" : null;
  }

  #opensGap(step: Step, taken: ValuesAffected): boolean {
    if (this.#lackingAny.size === 0 || !isSomething(taken)) return false;
    return this.#reach(step, this.#lackingHere(step, taken)) || this.#lacksAlongInheritance(step);
  }

  /** Those who were to be granted, on the step's own dimension, something that it takes. */
  #lackingHere({ change }: Step, taken: ValuesAffected): HolderSet[] {
    const { id } = change.dimension;
    const byValue = this.#lackingValue.get(id);
    const sets =
      taken === "every"
        ? [this.#lackingAny.get(id)]
        : [this.#lackingEvery.get(id), ...taken.map((value) => byValue?.get(value))];
    return [...new Set(sets)].filter((set) => set !== undefined);
  }

  /** A grant on another dimension can replace a revocation only for someone who inherits on the lower of the two. */
  #lacksAlongInheritance({ change }: Step): boolean {
    const own = change.dimension.id;
    return [...this.#lackingAny].some(([other, lacking]) => {
      const inheritsOn = (lower: number): boolean =>
        this.#people(change).some((person) => lacking.reaches(person) && this.#inheritors(lower).reaches(person));
      return (this.#above(other, own) && inheritsOn(own)) || (this.#above(own, other) && inheritsOn(other));
    });
  }

  #locksOut(step: Step): boolean {
    const { operator, membership } = this.#around;
    const lacking = this.#lackingEdit.get(step.change.dimension.id);
    if (operator === null || !lacking || !takesEdit(step)) return false;
    const losing = new HolderSet(membership);
    losing.add(step.change.holder);
    return [lacking, losing].every((set) => set.reaches({ kind: "user", id: operator }));
  }

  #above(upper: number, lower: number): boolean {
    return mayBeAbove(this.#around.hierarchy, upper, lower);
  }

  #pick(sets: HolderSets, wanted: (dimension: number) => boolean): HolderSet[] {
    return [...sets].filter(([dimension]) => wanted(dimension)).map(([, set]) => set);
  }

  #reach({ change }: Step, sets: HolderSet[]): boolean {
    return sets.some((set) => this.#people(change).some((person) => set.reaches(person)));
  }

  readonly #people = memoize(({ holder }: Change): Person[] => peopleBehind(holder, this.#around.membership));

  /** Those who inherit on a dimension, before the run or after it. */
  readonly #inheritors = memoize((dimension: number): HolderSet => {
    const set = new HolderSet(this.#around.membership);
    for (const holding of holdingsOn(this.#around.live, dimension).values()) {
      if (holding.mapping?.scope === "inherited") set.add(holding);
    }
    for (const change of this.#changes) {
      if (change.dimension.id === dimension && change.after?.scope === "inherited") set.add(change.holder);
    }
    return set;
  });
}

/** Someone for whom the promises must hold: a user, a group as such, or a member of whom we know nothing. */
type Person = HolderId | "anyone";

function peopleBehind(holder: HolderId, membership: Membership | null): Person[] {
  if (holder.kind === "user") return [holder];
  if (!membership) return [holder, "anyone"];
  return [holder, ...Array.from(membership.peopleIn(holder), (id): Person => ({ kind: "user", id }))];
}

/** A set of holders, asked whether it reaches a person. Without membership, any user may be in any group. */
class HolderSet {
  readonly #membership: Membership | null;
  readonly #holders = new Set<HolderKey>();
  #hasGroup = false;

  constructor(membership: Membership | null) {
    this.#membership = membership;
  }

  add(holder: HolderId): void {
    this.#holders.add(holderKey(holder));
    this.#hasGroup ||= holder.kind === "group";
  }

  reaches(person: Person): boolean {
    if (person === "anyone") return this.#holders.size > 0;
    if (this.#holders.has(holderKey(person))) return true;
    if (person.kind === "group" || !this.#hasGroup) return false;
    return this.#membership?.holdersOf(person.id).some((holder) => this.#holders.has(holderKey(holder))) ?? true;
  }
}
