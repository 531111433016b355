import type { HierarchyEntry, Reference } from "../manifest/manifest.js";
import { dimensionsAbove, type Level } from "../model/hierarchy.js";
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
 * The snapshot with the hierarchy that manifests declare. What the portal tells comes first, so a declaration only
 * fills what that leaves open. It is the same object where there is nothing to add.
 */
export function withDeclaredHierarchy(
  snapshot: Snapshot,
  entries: readonly HierarchyEntry[],
  names: HierarchyNames,
  problems: Problems,
): Snapshot {
  const levels = new Map(snapshot.hierarchy.levels);
  const hierarchy = { ...snapshot.hierarchy, levels };
  let added = false;
  for (const declared of declaredLevels(entries, names, problems)) {
    const { dimension, parent, place } = declared;
    const told = levels.get(dimension.id);
    if (parent.id === dimension.id || (!told && dimensionsAbove(hierarchy, parent.id).includes(dimension.id))) {
      const message = `${label(dimension)} cannot lie under ${label(parent)}, which lies under it`;
      problems.error(
        "bad-hierarchy",
        place,
        message,
        'Check which of the two is the "dimension" and which the "parent".',
      );
    } else if (told && told.parent !== parent.id) {
      const actual =
        told.parent === null ? "no parent" : `the parent ${label(snapshot.directory.dimension.named(told.parent))}`;
      const message = `The portal gives ${label(dimension)} ${actual}, so its hierarchy under ${label(parent)} is not used`;
      problems.warn("hierarchy-contradicted", place, message, "Correct the parent, or delete this entry.");
    } else {
      const level = filled(told, declared, snapshot, problems);
      if (level) levels.set(dimension.id, level);
      added ||= level !== null;
    }
  }
  return added ? { ...snapshot, hierarchy } : snapshot;
}

/** Null where the declaration adds nothing, or the portal's own list contradicts it. */
function filled(
  told: Level | undefined,
  declared: Declared,
  { directory }: Snapshot,
  problems: Problems,
): Level | null {
  const parents = new Map(told?.parents);
  const places = new Map<number, Place>();
  for (const [id, { value, parent, place }] of declared.links) {
    const actual = parents.get(id);
    if (actual === undefined) {
      parents.set(id, parent.id);
      places.set(id, place);
    } else if (actual !== parent.id) {
      const where = `under ${label(directory.values(declared.parent.id).named(actual))}, not under ${label(parent)}`;
      // A saved snapshot keeps the hierarchy that was declared in its day.
      const [teller, hint] =
        told?.source === "manifest"
          ? ["snapshot", "The snapshot's own is used. Take a new one to work with today's."]
          : ["portal", "The portal tells these parents itself: delete the entry."];
      const message = `The ${teller} has ${label(value)} ${where}, so the declared hierarchy of ${label(declared.dimension)} is not used`;
      problems.warn("hierarchy-contradicted", place, message, hint);
      return null;
    }
  }
  if (told && places.size === 0) return null;
  return { parent: declared.parent.id, source: told?.source ?? "manifest", parents, places };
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
