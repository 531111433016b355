/**
 * The portal is the judge. Its own answers for some people show whether the hierarchy is true, how groups inherit, and
 * where it shows more than the grants explain.
 */
import { dimensionsAbove, type GroupInheritance, type Hierarchy } from "../model/hierarchy.js";
import { label, type Named } from "../model/named.js";
import type { Place } from "../model/place.js";
import { hasRowsOf, type Snapshot } from "../model/snapshot.js";
import { firstFew } from "../model/words.js";
import { NONE, type ValueSet } from "./value-set.js";
import { grantedOn, grantedValues, hasScope } from "./viewers.js";
import { exactly, WhoSeesWhat } from "./who-sees-what.js";

interface Contradiction {
  message: string;
  /** The line of a manifest or the row of a table that declares the value's parent. */
  place: Place | null;
}

export interface Checked {
  hierarchy: Hierarchy;
  contradictions: Contradiction[];
  /** A sentence for each dimension on which the portal's answers and the grants differ otherwise. */
  notes: string[];
}

/** What one person's answer shows of one dimension. */
type Evidence =
  | { kind: "contradiction"; values: ValueSet; shown: boolean }
  | { kind: "reading"; reading: GroupInheritance }
  | { kind: "unexplained"; values: ValueSet; cascade: boolean }
  | { kind: "withheld"; values: ValueSet };

/** From the top down, since a level is judged by what is left of those above it. */
export function checkHierarchy(snapshot: Snapshot): Checked {
  const levels = new Map(snapshot.hierarchy.levels);
  const unexplained = new Map<number, "cascade" | "other">();
  const hierarchy: Hierarchy = { levels, groupsInherit: null, unexplained };
  const checked: Checked = { hierarchy, contradictions: [], notes: [] };
  const readings = new Set<GroupInheritance>();
  const access = new WhoSeesWhat({ ...snapshot, hierarchy });
  const { index } = access;
  const depth = (id: number): number => dimensionsAbove(snapshot.hierarchy, id).length;
  const { directory } = snapshot;

  for (const dimension of access.dimensions.toSorted((a, b) => depth(a) - depth(b))) {
    if (!hasRowsOf(snapshot, dimension)) continue;
    // An evaluator remembers what it has worked out, so each level gets one that knows the verdict on those above.
    const trial = levels.get(dimension)?.source ? new WhoSeesWhat({ ...snapshot, hierarchy }) : access;
    const found = [...snapshot.answers.keys()].flatMap((user) =>
      evidenceOf(trial, user, dimension).map((evidence) => ({ ...evidence, user: directory.user.named(user) })),
    );
    const name = label(directory.dimension.named(dimension));
    const names = (values: ValueSet): string => firstFew(index(dimension).valuesIn(values), 3, label);

    const wrong = found.find((one) => one.kind === "contradiction");
    if (wrong) {
      const value = index(dimension).valuesIn(wrong.values)[0] as Named;
      checked.contradictions.push(contradiction(snapshot, dimension, value, wrong.user, wrong.shown));
      const parent = directory.dimension.get(dimension)?.parent;
      if (typeof parent === "number") levels.set(dimension, { parent, source: null, parents: new Map() });
      else levels.delete(dimension);
    } else for (const one of found) if (one.kind === "reading") readings.add(one.reading);

    const extra = found.filter((one) => one.kind === "unexplained");
    if (extra[0]) {
      unexplained.set(dimension, !wrong && extra.every(({ cascade }) => cascade) ? "cascade" : "other");
      const example = `such as ${names(extra[0].values)} to ${label(extra[0].user)}`;
      checked.notes.push(
        `The portal shows more of ${name} than the grants explain, ${example}. Its own answer counts.`,
      );
    }
    for (const { values, user } of found.filter((one) => one.kind === "withheld").slice(0, 1)) {
      checked.notes.push(
        `The portal's own answer for ${label(user)} leaves out ${names(values)} on ${name}, though granted.`,
      );
    }
  }
  const [reading, other] = readings;
  return { ...checked, hierarchy: { ...hierarchy, groupsInherit: other ? null : (reading ?? null) } };
}

function evidenceOf(access: WhoSeesWhat, user: number, dimension: number): Evidence[] {
  const viewer = access.person(user);
  const answer = access.answer(user, dimension);
  if (answer === undefined || viewer.exempt || hasScope(viewer, dimension, "all")) return [];
  const granted = grantedOn(viewer, dimension);
  const rows = grantedValues(viewer, dimension);
  const evidence: Evidence[] = (rows & ~answer) === NONE ? [] : [{ kind: "withheld", values: rows & ~answer }];
  const beyond = answer & ~rows;

  const parent = access.parentOf(dimension);
  const known = access.snapshot.hierarchy.levels.get(dimension)?.source && typeof parent === "number";
  const above = known ? access.answer(user, parent) : undefined;
  // All that lies under what the portal shows this person above. Neither reading gives more.
  const most = above === undefined ? null : access.passedDown(dimension, exactly(above));
  const inheriting = granted.filter(({ scope }) => scope === "inherited");
  if (inheriting.length === 0) {
    const cascade = most !== null && (beyond & ~most.possible) === NONE;
    return beyond === NONE ? evidence : [...evidence, { kind: "unexplained", values: beyond, cascade }];
  }
  if (!most) return evidence;

  const own = inheriting.map((one) => (one.holder.kind === "user" ? most : access.gives(one, viewer, "own")));
  const lacking = own.reduce((set, { sure }) => set | sure, NONE) & most.sure & ~answer & ~rows;
  if (lacking !== NONE) return [...evidence, { kind: "contradiction", values: lacking, shown: false }];
  const excess = beyond & ~most.possible;
  if (excess !== NONE) return [...evidence, { kind: "contradiction", values: excess, shown: true }];

  const telling = own.reduce((set, { possible }) => set & ~possible, most.sure & ~rows);
  if (telling === NONE) return evidence;
  if ((telling & answer) === NONE) return [...evidence, { kind: "reading", reading: "own" }];
  if ((telling & ~answer) === NONE) return [...evidence, { kind: "reading", reading: "member" }];
  // Some of it is shown and some is not, so the fewer are out of place.
  const count = (set: ValueSet): number => access.index(dimension).valuesIn(set).length;
  const shown = count(telling & answer) < count(telling & ~answer);
  return [...evidence, { kind: "contradiction", values: shown ? telling & answer : telling & ~answer, shown }];
}

function contradiction(
  { directory, hierarchy }: Snapshot,
  dimension: number,
  value: Named,
  user: Named,
  shown: boolean,
): Contradiction {
  const level = hierarchy.levels.get(dimension);
  const parent = level?.parents.get(value.id);
  const place = level?.places?.get(value.id) ?? null;
  const under = parent === undefined ? "" : ` under ${label(directory.values(level?.parent ?? 0).named(parent))}`;
  const said = parent === undefined ? "has no known parent" : `is ${place ? "declared" : "listed"}${under}`;
  const seen = shown
    ? `the portal shows it to ${label(user)}, who inherits nothing from there`
    : `the portal does not show it to ${label(user)}, who inherits from there`;
  const name = label(directory.dimension.named(dimension));
  return { message: `${label(value)} ${said}, but ${seen}, so the hierarchy of ${name} is not used`, place };
}
