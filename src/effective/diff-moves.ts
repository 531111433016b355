import { entryOf } from "../model/collections.js";
import type { AccessChange, Move } from "../model/diff.js";
import type { Level } from "../model/hierarchy.js";
import { byName, type Named } from "../model/named.js";
import { type Comparison, latestName } from "./compare-access.js";
import type { WhoSeesWhat } from "./who-sees-what.js";

/** A parent that is merely unknown in one snapshot is no move. One that its answers rule out is. */
export function movedValues({ before, after }: Comparison, dimension: number): Pick<Move, "value" | "from" | "to">[] {
  const [was, is] = [before, after].map(({ snapshot }) => snapshot.hierarchy.levels.get(dimension));
  if (!was || !is || was.parent === null || was.parent !== is.parent) return [];
  const parent = was.parent;
  const named = ({ snapshot }: WhoSeesWhat, id: number | undefined): Named | null =>
    id === undefined ? null : snapshot.directory.values(parent).named(id);
  const [couldHaveBeen, canBe] = [mayLieUnder(was), mayLieUnder(is)];
  return [...new Set([...was.parents.keys(), ...is.parents.keys()])].flatMap((id) => {
    const [from, to] = [was.parents.get(id), is.parents.get(id)];
    if ((from === undefined || canBe(id, from)) && (to === undefined || couldHaveBeen(id, to))) return [];
    return {
      value: after.snapshot.directory.values(dimension).named(id),
      from: named(before, from),
      to: named(after, to),
    };
  });
}

function mayLieUnder({ parents, unsettled = [] }: Level): (value: number, parent: number) => boolean {
  const open = new Map(unsettled.flatMap(({ values, candidates }) => values.map((id) => [id, candidates] as const)));
  return (value, parent) =>
    parents.has(value) ? parents.get(value) === parent : (open.get(value)?.includes(parent) ?? true);
}

/** Every move, with the people whose changes it caused. */
export function movesBetween(comparison: Comparison, changes: readonly AccessChange[]): Move[] {
  const caused = new Map<number, AccessChange[]>();
  for (const change of changes) {
    for (const cause of change.causes) {
      if (cause.kind === "moved-value" && cause.value) entryOf(caused, cause.value.id, () => []).push(change);
    }
  }
  const who = ({ id }: Named, wanted: AccessChange["effect"]): Named[] => {
    const people = (caused.get(id) ?? []).flatMap(({ effect, people }) => (effect === wanted ? people : []));
    return [...new Set(people)].sort(byName);
  };
  const dimensions = comparison.dimensions.map((id) => latestName(comparison, "dimension", id)).sort(byName);
  return dimensions.flatMap((dimension) =>
    movedValues(comparison, dimension.id)
      .sort((a, b) => byName(a.value, b.value))
      .map((move) => ({ dimension, ...move, gained: who(move.value, "gain"), lost: who(move.value, "lose") })),
  );
}
