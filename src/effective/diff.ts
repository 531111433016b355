import { entryOf, groupBy, memoize } from "../model/collections.js";
import type { AccessChange, Cause, Diff } from "../model/diff.js";
import { dimensionsAbove } from "../model/hierarchy.js";
import { byName, compareText, label, type Named } from "../model/named.js";
import { hasRowsOf, type Snapshot } from "../model/snapshot.js";
import { firstFew } from "../model/words.js";
import {
  type Comparison,
  compareOn,
  compareSnapshots,
  type AccessChange as Difference,
  latestName,
  moves,
} from "./compare-access.js";
import { Causes, type Reason, typeIn } from "./diff-causes.js";
import { gapsBetween, withGapsFilled } from "./diff-gaps.js";
import { movesBetween } from "./diff-moves.js";
import { effectsOf } from "./people-effects.js";
import { NONE, setKey, UNLISTED, type ValueSet } from "./value-set.js";
import { hasScope } from "./viewers.js";

type Effect = AccessChange["effect"];

/** A change whose values are still a set, and whose people are still to come. */
interface PendingChange {
  what: AccessChange["what"];
  dimension: number | null;
  causes: Cause[];
  values?: ValueSet;
  kept?: ValueSet;
  unlessInherited?: boolean;
}

const WHATS: AccessChange["what"][] = ["admin", "all", "edit", "values", "inherited"];

/**
 * Who gained and lost what between two snapshots of one portal, and why. It goes by ids, so a rename changes nothing.
 */
export function diffSnapshots(earlier: Snapshot, later: Snapshot): Diff {
  const whole = compareSnapshots(withGapsFilled(earlier, later), withGapsFilled(later, earlier));
  const dimensions = whole.dimensions.filter((id) => hasRowsOf(earlier, id) && hasRowsOf(later, id));
  const lists = [new ChangeList(whole, "gain"), new ChangeList(whole, "lose")];
  const doubtful = new Set<number>();
  const people: Difference["users"][] = [];
  for (const users of whole.people) {
    const differences = dimensions.map((id) => compareOn(whole, users, id));
    for (const { dimension, before, after } of differences) {
      if (before.sure !== before.possible || after.sure !== after.possible) doubtful.add(dimension);
    }
    const changed = differences.filter(differs);
    if (changed.length > 0) people.push(users);
    for (const list of lists) list.add(users, changed);
  }

  const names = (ids: Iterable<number>): string =>
    firstFew(Array.from(ids, (id) => latestName(whole, "dimension", id)).sort(byName), 10, label);
  const unread = whole.dimensions.filter((id) => !dimensions.includes(id));
  const missing = [
    ...gapsBetween(earlier, later, dimensions),
    ...(unread.length > 0 ? [`Access to ${names(unread)} could not be read both times, and is left out.`] : []),
    ...(doubtful.size > 0
      ? [`Not all that people see of ${names(doubtful)} is known, so a new or moved value may not show.`]
      : []),
  ];
  const changes = lists.flatMap((list) => list.changes()).sort(byWeight(whole));
  const effects = effectsOf({ ...whole, people: people.map((users) => [...users]), dimensions });
  return {
    version: 1,
    portal: later.portal,
    before: new Date(earlier.time).toISOString(),
    after: new Date(later.time).toISOString(),
    changed: changes.length > 0,
    changes,
    moves: movesBetween(whole, changes),
    people: { ...effects, missing: missing.join(" ") || effects.missing },
    missing,
  };
}

function differs({ gained, lost, edit, before, after }: Difference): boolean {
  return moves(gained) || moves(lost) || edit !== null || before.all !== after.all;
}

/** The gains, or the losses. People who gain the same for the same causes share an entry. */
class ChangeList {
  readonly #comparison: Comparison;
  readonly #effect: Effect;
  readonly #causes: Causes;
  readonly #entries = new Map<string, { draft: PendingChange; users: number[] }>();

  constructor(comparison: Comparison, effect: Effect) {
    this.#comparison = comparison;
    this.#effect = effect;
    this.#causes = new Causes(comparison, effect);
  }

  /** These people fare alike, but one may be new where another was enabled, or be in another All Access group. */
  add(users: Difference["users"], differences: readonly Difference[]): void {
    const admin = this.#changesAdminRights(users[0]);
    if (differences.length === 0 && !admin) return;
    const causes = this.#causes;
    const groupsOf = (user: number): number[][] =>
      [this.#comparison.before, this.#comparison.after].map(({ snapshot }) => [...snapshot.membership.groupsOf(user)]);
    const story = (user: number): string =>
      JSON.stringify([causes.ofAccount(user), causes.ofExemption(user), groupsOf(user)]);
    for (const [user = users[0], ...others] of groupBy(users, story).values()) {
      const drafts = differences.flatMap((difference) => this.#drafts(user, difference));
      if (admin)
        drafts.push({ what: "admin", dimension: null, causes: this.#withAccount(user, causes.ofAdminRights(user)) });
      for (const draft of drafts) {
        const key = JSON.stringify({
          ...draft,
          values: setKey(draft.values ?? NONE),
          kept: setKey(draft.kept ?? NONE),
        });
        const entry = entryOf(this.#entries, key, () => ({ draft, users: [] }));
        for (const one of [user, ...others]) entry.users.push(one);
      }
    }
  }

  changes(): AccessChange[] {
    const named = (list: "user" | "dimension", id: number): Named => latestName(this.#comparison, list, id);
    return Array.from(this.#entries.values(), ({ draft, users }) => {
      const { what, dimension, causes, values = NONE, kept = NONE, unlessInherited = false } = draft;
      const listed = (set: ValueSet): Named[] =>
        dimension === null ? [] : this.#comparison.after.index(dimension).valuesIn(set);
      return {
        effect: this.#effect,
        what,
        dimension: dimension === null ? null : named("dimension", dimension),
        values: listed(values),
        kept: listed(kept),
        people: users.map((id) => named("user", id)).sort(byName),
        causes,
        unlessInherited,
      };
    });
  }

  #changesAdminRights(user: number): boolean {
    const { before, after } = this.#comparison;
    const [was, is] = [before, after].map((side) => side.isActive(user) && typeIn(side, user) === "admin");
    return was !== is && is === (this.#effect === "gain");
  }

  #drafts(user: number, difference: Difference): PendingChange[] {
    const { dimension, before, after, gained, lost, edit } = difference;
    const [more, less, movement] = this.#effect === "gain" ? [after, before, gained] : [before, after, lost];
    const drafts: PendingChange[] = [];
    const add = (what: PendingChange["what"], causes: Cause[], rest?: Partial<PendingChange>): void => {
      drafts.push({ what, dimension, causes: this.#withAccount(user, causes), ...rest });
    };
    if (edit === this.#effect) add("edit", this.#causes.ofEdit(user, dimension));
    if (more.all && !less.all) {
      const kept = this.#effect === "lose" ? less.sure : NONE;
      const values = movement.sure | movement.unlessInherited;
      add("all", this.#causes.ofAll(user, dimension), {
        values,
        kept,
        unlessInherited: movement.unlessInherited !== NONE,
      });
      return drafts;
    }
    // Where only one list of values is cut, what it may have left out is no change.
    const [sure, hedged] = [movement.sure & ~UNLISTED, movement.unlessInherited & ~UNLISTED];
    const byCause = (values: ValueSet): CausedValues[] => {
      const reasons = values === NONE || this.#hasEnded(user) ? [] : this.#causes.ofValues(user, dimension, values);
      return splitBy(reasons, values).map((set) => this.#withLastResort(set, user, dimension));
    };
    for (const { values, causes } of byCause(sure)) add("values", causes, { values });
    for (const { values, causes } of byCause(hedged)) add("values", causes, { values, unlessInherited: true });
    if (movement.perhaps !== NONE)
      add(
        "inherited",
        byCause(movement.perhaps).flatMap(({ causes }) => causes),
      );
    return drafts;
  }

  /** Where no route changed, and the parents are unknown on either side, an inherited value can only have moved. */
  #withLastResort(set: CausedValues, user: number, dimension: number): CausedValues {
    const { before, after } = this.#comparison;
    if (set.causes.length > 0 || this.#causes.ofAccount(user).length > 0) return set;
    const sides = [before, after];
    const answered = sides.filter((side) => side.answer(user, dimension) !== undefined);
    const inferred =
      answered.length > 0 &&
      sides.every(
        (side) =>
          hasScope(side.person(user), dimension, "inherited") &&
          (answered.includes(side) || side.snapshot.hierarchy.levels.get(dimension)?.source) &&
          !side.snapshot.hierarchy.unexplained.has(dimension),
      );
    return inferred ? { ...set, causes: [{ kind: "moved-value", value: null, from: null, to: null }] } : set;
  }

  #hasEnded(user: number): boolean {
    return this.#effect === "lose" && this.#causes.ofAccount(user).length > 0;
  }

  #withAccount(user: number, causes: Cause[]): Cause[] {
    const all = [...this.#causes.ofAccount(user), ...(this.#hasEnded(user) ? [] : causes)];
    const distinct = new Map(all.map((cause) => [JSON.stringify(cause), cause]));
    return distinct.size > 0 ? [...distinct.values()] : [{ kind: "unexplained" }];
  }
}

interface CausedValues {
  values: ValueSet;
  causes: Cause[];
}

/** Values that have the same causes stay together. */
function splitBy(reasons: readonly Reason[], values: ValueSet): CausedValues[] {
  const byCause = new Map<string, Reason>();
  for (const { cause, values } of reasons)
    entryOf(byCause, JSON.stringify(cause), () => ({ cause, values })).values |= values;
  let sets: CausedValues[] = [{ values, causes: [] }];
  for (const { cause, values: some } of byCause.values()) {
    sets = sets
      .flatMap((set) => [
        { values: set.values & some, causes: [...set.causes, cause] },
        { values: set.values & ~some, causes: set.causes },
      ])
      .filter((set) => set.values !== NONE);
  }
  return sets.filter((set) => set.values !== NONE);
}

const NO_NAME: Named = { id: 0, name: null };

/** Within a kind of change, dimensions go from the top of their hierarchy down. */
function byWeight(comparison: Comparison): (a: AccessChange, b: AccessChange) => number {
  const path = memoize((dimension: Named | null): string => {
    const ids = dimension ? [dimension.id, ...dimensionsAbove(comparison.after.snapshot.hierarchy, dimension.id)] : [];
    return ids.reduce((below, id) => `${label(latestName(comparison, "dimension", id))}\0${below}`, "");
  });
  return (a, b) =>
    Number(a.effect === "lose") - Number(b.effect === "lose") ||
    WHATS.indexOf(a.what) - WHATS.indexOf(b.what) ||
    compareText(path(a.dimension), path(b.dimension)) ||
    byName(a.people[0] ?? NO_NAME, b.people[0] ?? NO_NAME) ||
    byName(a.values[0] ?? NO_NAME, b.values[0] ?? NO_NAME);
}
