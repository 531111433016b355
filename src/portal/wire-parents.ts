/**
 * The portal's hierarchy, by shape. The names of its fields are unknown, so any field with "parent" in its name is
 * taken if what it holds fits: ids of dimensions, or ids or keys of the values of one other dimension.
 */

import { memoize } from "../model/collections.js";
import type { Directory, ValueEntry } from "../model/directory.js";
import type { Level } from "../model/hierarchy.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { knownDimensions } from "../model/snapshot.js";
import { asId, asText, type WireRow } from "./wire-list.js";

/** A flag's 1 would pass for the id 1. */
const FLAG = /^(?:is|has|can|use|inherits?)(?:_|[A-Z])|(?:_ind|_flag|_count)$/;
const NAMES_A_DIMENSION = /dimension(?:_?id)?$/i;

const isParentField = memoize((field: string): boolean => /parent/i.test(field) && !FLAG.test(field));

/** The fields of a row that may name its parent, where they hold anything. */
export function parentFieldsIn(row: WireRow): Record<string, string> | undefined {
  let fields: Record<string, string> | undefined;
  for (const field in row) {
    const text = isParentField(field) && asText(row[field]);
    if (!text) continue;
    fields ??= {};
    fields[field] = text;
  }
  return fields;
}

/** Each dimension's parent, or null for none. Empty where no field tells. */
export function dimensionParentsIn(rows: readonly WireRow[]): Map<number | undefined, number | null> {
  const ids = new Set(rows.map((row) => asId(row.id)));
  const readings = [...new Set(rows.flatMap(Object.keys))].filter(isParentField).flatMap((field) => {
    const cells = rows.map((row) => ([undefined, null, "", 0, "0"].includes(row[field] as string) ? null : row[field]));
    const filled = cells.filter((cell) => cell !== null).map(asId);
    // A Power User's list may lack the parent, so a field that says "dimension" need not point into it.
    const named = NAMES_A_DIMENSION.test(field);
    if (filled.includes(undefined) || !(named || (filled.length > 0 && filled.every((id) => ids.has(id))))) return [];
    const parents = new Map(rows.map((row, at) => [asId(row.id), asId(cells[at]) ?? null]));
    return hasLoop(parents) ? [] : [{ named, parents }];
  });
  const likely = readings.some(({ named }) => named) ? readings.filter(({ named }) => named) : readings;
  return agreed(likely.map(({ parents }) => parents)) ?? new Map();
}

function hasLoop(parents: ReadonlyMap<number | undefined, number | null>): boolean {
  return [...parents.keys()].some((start) => {
    let at = parents.get(start);
    for (let steps = 0; typeof at === "number" && steps < parents.size; steps++) at = parents.get(at);
    return typeof at === "number";
  });
}

/** The one thing that all readings say. */
function agreed<K, V>([first, ...rest]: ReadonlyMap<K, V>[]): Map<K, V> | undefined {
  const same = rest.every((other) => [...other].every(([key, value]) => first?.get(key) === value));
  return first && same ? new Map(first) : undefined;
}

/** What the lists of dimensions and values tell of the hierarchy. */
export function levelsIn(directory: Directory, live: LiveState): Map<number, Level> {
  const ids = knownDimensions({ directory, live });
  const levels = new Map<number, Level>();
  for (const id of ids) {
    const listed = directory.dimension.get(id)?.parent;
    // Only a dimension with a parent can be inherited, whatever its row seems to say.
    const inherited = [...holdingsOn(live, id).values()].some(({ mapping }) => mapping?.scope === "inherited");
    const parent = listed === null && inherited ? undefined : listed;
    const candidates = parent === undefined ? ids.filter((other) => other !== id) : parent === null ? [] : [parent];
    const level = levelByValues([...directory.values(id).all()], candidates, directory);
    if (level) levels.set(id, level);
    else if (parent !== undefined) levels.set(id, { parent, source: null, parents: new Map() });
  }
  const looped = hasLoop(new Map(Array.from(levels, ([id, { parent }]) => [id, parent])));
  return looped ? new Map() : levels;
}

function levelByValues(values: ValueEntry[], candidates: number[], directory: Directory): Level | undefined {
  const fields = new Set(values.flatMap(({ parentFields }) => Object.keys(parentFields ?? {})));
  const readings = [...fields].flatMap((field) => {
    const cells = values.flatMap(({ id, parentFields }) => {
      const text = parentFields?.[field];
      return text === undefined ? [] : [{ id, text }];
    });
    // The id of the parent dimension, repeated in every row, may happen to be that of a value too.
    const repeated = NAMES_A_DIMENSION.test(field) && cells.every(({ text }) => text === cells[0]?.text);
    if (repeated && candidates.includes(Number(cells[0]?.text))) return [];
    const fitting = (find: Finder): Level[] =>
      candidates.flatMap((parent) => levelOf(cells, parent, (text) => find(directory, parent, text)) ?? []);
    const [first, second] = /key/i.test(field) ? [byKey, byId] : [byId, byKey];
    const found = fitting(first);
    return found.length > 0 ? found : fitting(second);
  });
  const [best, ...others] = readings.sort((a, b) => b.parents.size - a.parents.size);
  if (!best || others.some(({ parent }) => parent !== best.parent)) return undefined;
  return agreed(readings.map(({ parents }) => parents)) && best;
}

type Finder = (directory: Directory, dimension: number, text: string) => number | undefined;

const byId: Finder = (directory, dimension, text) => directory.values(dimension).get(asId(text) ?? -1)?.id;

const byKey: Finder = (directory, dimension, text) => {
  const [found, other] = directory.values(dimension).find("key", text);
  return other || found?.key !== text ? undefined : found.id;
};

/** A value can outlive its parent, so a field counts if most of what it holds fits. */
function levelOf(
  cells: { id: number; text: string }[],
  parent: number,
  find: (text: string) => number | undefined,
): Level | null {
  const parents = new Map<number, number>();
  let strays = 0;
  for (const { id, text } of cells) {
    const found = find(text);
    if (found !== undefined) parents.set(id, found);
    else if (text !== "0") strays++;
  }
  return parents.size > strays ? { parent, source: "portal", parents } : null;
}
