/**
 * Who sees what: one function of a snapshot. Everything that speaks of people asks it.
 *
 * A person sees what their own grants and their groups' give, and under `inherited` the children of what is seen on the
 * parent dimension. Going through people times values would be far too slow. But people with the same holders see the
 * same, so the work is done once for each such set of holders, a *viewer*, on sets of values that are bits.
 *
 * Not all is known: a value's parent may be, or whether a group inherits from its own grants or from its members'. So
 * `VisibleValues` has the values that are `sure` and those that are `possible`. What lies between is a fixed, if unknown,
 * function of what the viewer has further up. It records those inputs as its `doubt`, and that is how a comparison
 * can tell that nothing was gained, even where it cannot tell what is seen.
 */
import { entryOf, groupBy, memoize } from "../model/collections.js";
import { type GroupInheritance, mayBeAbove } from "../model/hierarchy.js";
import { hasRowsOf, type Snapshot } from "../model/snapshot.js";
import { NONE, setKey, type ValueSet } from "./value-set.js";
import { allGranted, type Granted, grantedOn, hasScope, type Viewer, Viewers } from "./viewers.js";

/** What someone sees of one dimension. */
export interface VisibleValues {
  /** Every value, future ones included. */
  all: boolean;
  sure: ValueSet;
  /** With those that are sure. */
  possible: ValueSet;
  /** The inputs on which the values between the two depend. More of any input never shows less. */
  doubt: ReadonlyMap<string, ValueSet>;
}

const NO_DOUBT: VisibleValues["doubt"] = new Map();
export const NOTHING_VISIBLE: VisibleValues = exactly(NONE);
export const READINGS: readonly GroupInheritance[] = ["own", "member"];

export function exactly(values: ValueSet, all = false): VisibleValues {
  return { all, sure: values, possible: values, doubt: NO_DOUBT };
}

function together(a: VisibleValues, b: VisibleValues): VisibleValues {
  if (a === NOTHING_VISIBLE || b === NOTHING_VISIBLE) return a === NOTHING_VISIBLE ? b : a;
  let doubt = a.doubt.size > 0 ? a.doubt : b.doubt;
  if (a.doubt.size > 0 && b.doubt.size > 0) {
    doubt = new Map([
      ...a.doubt,
      ...Array.from(b.doubt, ([key, set]) => [key, set | (a.doubt.get(key) ?? NONE)] as const),
    ]);
  }
  return { all: a.all || b.all, sure: a.sure | b.sure, possible: a.possible | b.possible, doubt };
}

/** What holds under each of several readings. */
export function underEvery([first = NOTHING_VISIBLE, second = first]: readonly VisibleValues[]): VisibleValues {
  return first === second ? first : { ...together(first, second), sure: first.sure & second.sure };
}

export class WhoSeesWhat {
  readonly snapshot: Snapshot;
  readonly index: Viewers["index"];
  readonly dimensions: Viewers["dimensions"];
  readonly people: Viewers["people"];
  readonly person: Viewers["person"];
  readonly group: Viewers["group"];
  readonly every: Viewers["every"];
  readonly #passedDown = new Map<string, VisibleValues>();

  /** Two snapshots can be compared if they share an `index`. */
  constructor(snapshot: Snapshot, index?: Viewers["index"]) {
    const viewers = Viewers.of(snapshot, index);
    this.snapshot = snapshot;
    this.index = viewers.index;
    this.dimensions = viewers.dimensions;
    this.people = () => viewers.people();
    this.person = viewers.person;
    this.group = viewers.group;
    this.every = viewers.every;
  }

  /** The person exists and can sign in. */
  isActive(user: number): boolean {
    const entry = this.snapshot.directory.user.get(user);
    return entry ? !entry.disabled : this.snapshot.directory.user.refusal !== null;
  }

  /** What a person sees. The portal's own answer wins, where there is one. */
  sees(user: number, dimension: number, reading?: GroupInheritance): VisibleValues {
    const answer = this.answer(user, dimension);
    const viewer = this.person(user);
    if (answer !== undefined) return exactly(answer, viewer.exempt || hasScope(viewer, dimension, "all"));
    return reading
      ? this.visibleTo(viewer, dimension, reading)
      : this.either((each) => this.visibleTo(viewer, dimension, each));
  }

  answer(user: number, dimension: number): ValueSet | undefined {
    const ids = this.snapshot.answers.get(user)?.get(dimension);
    return ids && entryOf(this.#answers(dimension), ids, () => this.index(dimension).setOf(ids));
  }

  /** All Access is about seeing. Only an Admin edits without a grant, and a Regular user not even with one. */
  edits(user: number, dimension: number): boolean {
    const type = this.snapshot.directory.user.get(user)?.type;
    return type === "admin" || (type !== "regular" && grantedOn(this.person(user), dimension).some(({ edit }) => edit));
  }

  /** What holds however groups inherit, or under the one reading that is known to be true. */
  either(under: (reading: GroupInheritance) => VisibleValues): VisibleValues {
    const known = this.snapshot.hierarchy.groupsInherit;
    return known ? under(known) : underEvery(READINGS.map(under));
  }

  /** What the grants and the hierarchy show a viewer, under one reading of how groups inherit. */
  visibleTo(viewer: Viewer, dimension: number, reading: GroupInheritance): VisibleValues {
    const every = this.every(dimension);
    if (viewer.exempt || hasScope(viewer, dimension, "all")) return this.#everything(dimension);
    if (!hasRowsOf(this.snapshot, dimension))
      return { ...NOTHING_VISIBLE, possible: every, doubt: new Map([["unread", 1n]]) };
    let visible = NOTHING_VISIBLE;
    for (const granted of grantedOn(viewer, dimension))
      visible = together(visible, this.gives(granted, viewer, reading));

    const unexplained = this.snapshot.hierarchy.unexplained.get(dimension);
    if (unexplained === undefined) return visible;
    if (unexplained === "other") {
      const others = this.dimensions.filter((other) => other !== dimension);
      return together(visible, { ...NOTHING_VISIBLE, possible: every, doubt: inputs("any", viewer, others, reading) });
    }
    const { possible, sure, doubt } = this.#inherited(viewer, dimension, "member");
    return together(visible, {
      ...NOTHING_VISIBLE,
      possible,
      doubt: new Map([...doubt, [`cascade ${dimension}`, sure]]),
    });
  }

  /** What one of a viewer's mappings brings them. */
  gives({ holder, dimension, scope, values }: Granted, viewer: Viewer, reading: GroupInheritance): VisibleValues {
    if (scope !== "inherited") return exactly(values, scope === "all");
    const alone = holder.kind === "group" && reading === "own";
    return this.#inherited(alone ? this.group(holder.id) : viewer, dimension, reading);
  }

  /** What is inherited on a dimension by whoever sees this of its parent. */
  passedDown(dimension: number, above: VisibleValues): VisibleValues {
    if (above.possible === NONE) return NOTHING_VISIBLE;
    const doubt = Array.from(above.doubt, ([key, set]) => `${key}=${setKey(set)}`);
    return entryOf(this.#passedDown, `${dimension} ${setKey(above.sure)} ${setKey(above.possible)} ${doubt}`, () => {
      let [sure, possible] = [this.childrenOf(dimension, above.sure), this.childrenOf(dimension, above.possible)];
      for (const { values, candidates, mayHaveNone } of this.#unplaced(dimension)) {
        if ((candidates & above.possible) !== NONE) possible |= values;
        if (!mayHaveNone && (candidates & ~above.sure) === NONE) sure |= values;
      }
      if (possible === sure) return exactly(sure);
      const further = Array.from(above.doubt, ([key, set]) => [`${dimension}/${key}`, set] as const);
      return { all: false, sure, possible, doubt: new Map([[String(dimension), above.sure], ...further]) };
    });
  }

  /** The values of a dimension that are known to lie directly under some values of its parent. */
  childrenOf(dimension: number, parents: ValueSet): ValueSet {
    const parent = this.parentOf(dimension);
    const children = this.#children(dimension);
    if (typeof parent !== "number" || children.size === 0) return NONE;
    return this.index(parent)
      .valuesIn(parents)
      .reduce((set, { id }) => set | (children.get(id) ?? NONE), NONE);
  }

  /** Null for none, and undefined where that is not known. */
  parentOf(dimension: number): number | null | undefined {
    return this.snapshot.hierarchy.levels.get(dimension)?.parent;
  }

  /** The values of a dimension whose parent is not known. */
  readonly withoutParent = memoize((dimension: number): ValueSet => {
    return [...this.#children(dimension).values()].reduce((left, set) => left & ~set, this.every(dimension));
  });

  readonly #everything = memoize((dimension: number) => exactly(this.every(dimension), true));
  readonly #answers = memoize((_dimension: number) => new Map<ReadonlySet<number>, ValueSet>());
  readonly #inheritedBy = memoize((_viewer: Viewer) => new Map<string, VisibleValues>());

  /** The values with no known parent, by the parents that the portal's answers leave possible. */
  readonly #unplaced = memoize((dimension: number) => {
    const { parent, unsettled = [] } = this.snapshot.hierarchy.levels.get(dimension) ?? {};
    const narrowed = unsettled.map(({ values, candidates }) => ({
      values: this.index(dimension).setOf(values) & this.withoutParent(dimension),
      candidates: this.index(parent as number).setOf(candidates.filter((id) => id !== null)),
      mayHaveNone: candidates.includes(null),
    }));
    const rest = narrowed.reduce((left, { values }) => left & ~values, this.withoutParent(dimension));
    return [...narrowed, { values: rest, candidates: -1n, mayHaveNone: true }];
  });

  /** By parent value. */
  readonly #children = memoize((dimension: number): Map<number, ValueSet> => {
    const parents = this.snapshot.hierarchy.levels.get(dimension)?.parents ?? new Map<number, number>();
    const byParent = groupBy(parents.keys(), (value) => parents.get(value) as number);
    const setOf = (ids: number[]): ValueSet => this.index(dimension).setOf(ids) & this.every(dimension);
    return new Map(Array.from(byParent, ([parent, ids]) => [parent, setOf(ids)]));
  });

  #inherited(source: Viewer, dimension: number, reading: GroupInheritance): VisibleValues {
    return entryOf(this.#inheritedBy(source), `${dimension} ${reading}`, () => {
      const parent = this.parentOf(dimension);
      if (parent === null) return NOTHING_VISIBLE;
      if (parent !== undefined) return this.passedDown(dimension, this.visibleTo(source, parent, reading));
      const above = this.dimensions.filter((other) => mayBeAbove(this.snapshot.hierarchy, other, dimension));
      const doubt = inputs(String(dimension), source, above, reading);
      const blind =
        above.some((other) => !hasRowsOf(this.snapshot, other)) || this.snapshot.directory.dimension.refusal;
      if (blind || source.exempt) doubt.set(`${dimension} unread`, 1n);
      return doubt.size > 0 ? { ...NOTHING_VISIBLE, possible: this.every(dimension), doubt } : NOTHING_VISIBLE;
    });
  }
}

/** All that a viewer is granted on some dimensions, for where it is not known which of them count. */
function inputs(
  lead: string,
  viewer: Viewer,
  dimensions: readonly number[],
  reading: GroupInheritance,
): Map<string, ValueSet> {
  const granted = dimensions.flatMap((dimension) => grantedOn(viewer, dimension));
  const inheriting = new Set(allGranted(viewer).flatMap(({ scope, key }) => (scope === "inherited" ? key : [])));
  const doubt = new Map<string, ValueSet>();
  for (const { key: holder, dimension, scope, values } of granted) {
    const set = scope === "inherited" ? 1n : values;
    // A group that inherits from its own grants passes down only what it has itself.
    const owners = reading === "own" && inheriting.has(holder) ? ["", holder] : [""];
    for (const owner of set === NONE ? [] : owners) {
      const key = `${lead} ${owner} ${scope === "inherited" ? "inherits" : "has"} ${dimension}`;
      doubt.set(key, set | (doubt.get(key) ?? NONE));
    }
  }
  return doubt;
}
