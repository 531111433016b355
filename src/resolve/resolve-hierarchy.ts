import type { HierarchyEntry, Reference } from "../manifest/manifest.js";
import { type DeclaredLevel, dimensionsAbove, type Level, parentSource } from "../model/hierarchy.js";
import { label, type Named } from "../model/named.js";
import { fileAndLine, type Place } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import type { Snapshot } from "../model/snapshot.js";

interface HierarchyNames {
  /** Null where the name has been reported, or is gone. */
  placed(subject: "dimension" | "value", reference: Reference, dimension?: Named): Named | null;
}

interface Declared {
  dimension: Named;
  parent: Named;
  place: Place;
  links: Map<number, { value: Named; parent: Named; place: Place }>;
}

/**
 * The snapshot with the hierarchy that manifests declare, less what the portal's lists contradict. Its levels stay as
 * they are until the portal's answers have been weighed too. It is the same object where there is nothing to add.
 */
export function withDeclaredHierarchy(
  snapshot: Snapshot,
  entries: readonly HierarchyEntry[],
  names: HierarchyNames,
  problems: Problems,
): Snapshot {
  const levels = new Map(snapshot.hierarchy.levels);
  const declared = new Map(snapshot.hierarchy.declared);
  let added = false;
  for (const entry of declaredLevels(entries, names, problems)) {
    const { dimension, parent, place, links } = entry;
    const known = levels.get(dimension.id);
    const isLoop = !known && dimensionsAbove({ ...snapshot.hierarchy, levels }, parent.id).includes(dimension.id);
    // A saved snapshot keeps what was declared in its day, which has no place.
    const saved = declared.get(dimension.id)?.place === null ? declared.get(dimension.id) : undefined;
    if (parent.id === dimension.id || isLoop) {
      const message = `${label(dimension)} cannot lie under ${label(parent)}, which lies under it`;
      const hint = 'Check which of the two is the "dimension" and which the "parent".';
      problems.error("bad-hierarchy", place, message, hint);
    } else if (known && known.parent !== parent.id) {
      const actual =
        known.parent === null ? "no parent" : `the parent ${label(snapshot.directory.dimension.named(known.parent))}`;
      const message = `The portal gives ${label(dimension)} ${actual}, so its hierarchy under ${label(parent)} is not used`;
      problems.warn("hierarchy-contradicted", place, message, "Correct the parent, or delete this entry.");
    } else if (!known || agrees(entry, known, saved, snapshot, problems)) {
      const parents = new Map(saved?.parents);
      for (const [id, link] of links) parents.set(id, { parent: link.parent.id, place: link.place });
      declared.set(dimension.id, { parent: parent.id, place, parents });
      if (!known) levels.set(dimension.id, { parent: parent.id, source: null, parents: new Map() });
      added = true;
    }
  }
  return added ? { ...snapshot, hierarchy: { ...snapshot.hierarchy, declared } } : snapshot;
}

/** Warns of the first value that the portal's list, or what a saved snapshot had declared, puts elsewhere. */
function agrees(
  declared: Declared,
  level: Level,
  saved: DeclaredLevel | undefined,
  { directory }: Snapshot,
  problems: Problems,
): boolean {
  for (const [id, { value, parent, place }] of declared.links) {
    const isTold = parentSource(level, id) === "told";
    const actual = isTold ? level.parents.get(id) : saved?.parents.get(id)?.parent;
    if (actual === undefined || actual === parent.id) continue;
    const where = `under ${label(directory.values(declared.parent.id).named(actual))}, not under ${label(parent)}`;
    const [teller, hint] = isTold
      ? ["portal", "The portal tells these parents itself: delete the entry."]
      : ["snapshot", "The snapshot's own is used. Take a new one to work with today's."];
    const message = `The ${teller} has ${label(value)} ${where}, so the declared hierarchy of ${label(declared.dimension)} is not used`;
    problems.warn("hierarchy-contradicted", place, message, hint);
    return false;
  }
  return true;
}

/** A dimension may be listed several times, as long as the entries agree. */
export function declaredLevels(
  entries: readonly HierarchyEntry[],
  names: HierarchyNames,
  problems: Problems,
): Declared[] {
  const found = new Map<number, Declared>();
  const twice = (what: Named, place: Place, here: Named, first: { parent: Named; place: Place }): void => {
    const message = `${label(what)} is under ${label(here)} here, and under ${label(first.parent)} at ${fileAndLine(first.place)}`;
    problems.error("bad-hierarchy", place, message, "It can have only one parent. Delete the wrong one.");
  };
  for (const entry of entries) {
    const [dimension, parent] = [entry.dimension, entry.parent].map((each) => names.placed("dimension", each));
    if (!dimension || !parent) continue;
    const declared = found.get(dimension.id) ?? { dimension, parent, place: entry.parent, links: new Map() };
    found.set(dimension.id, declared);
    if (declared.parent.id !== parent.id) {
      twice(dimension, entry.parent, parent, declared);
      continue;
    }
    for (const link of entry.links) {
      const [value, above] = [names.placed("value", link.value, dimension), names.placed("value", link.parent, parent)];
      if (!value || !above) continue;
      const first = declared.links.get(value.id);
      if (!first) declared.links.set(value.id, { value, parent: above, place: link.value });
      else if (first.parent.id !== above.id) twice(value, link.value, above, first);
    }
  }
  return [...found.values()];
}
