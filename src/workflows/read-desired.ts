import type { DimensionEntry } from "../manifest/manifest.js";
import type { Catalog } from "../model/catalog.js";
import type { DesiredState } from "../model/desired-state.js";
import { failure } from "../model/diagnostic.js";
import { label } from "../model/named.js";
import { Problems } from "../model/problems.js";
import type { PortalReader } from "../portal/reader.js";
import { checkMeaning } from "../resolve/check-meaning.js";
import { match } from "../resolve/match.js";
import { portalNames } from "../resolve/portal-names.js";
import { resolve } from "../resolve/resolve.js";
import { type CrossCheck, crossCheck } from "./cross-check.js";
import { type CompareOptions, pathsOf } from "./options.js";
import { readManifests } from "./read-manifests.js";
import { type Survey, survey } from "./survey.js";

/** Both sides of a comparison. `problems` holds warnings alone. */
export interface Sides extends Survey, CrossCheck {
  desired: DesiredState;
  problems: Problems;
  now: number;
}

/** Reads the manifests while the portal's replies are on their way, and resolves the one against the other. */
export async function readDesired(reader: PortalReader, options: CompareOptions): Promise<Sides> {
  const problems = new Problems();
  const reading = readManifests(pathsOf(options), problems, options.signal, () => reader.underWay());
  const needed = async (dimensions: Catalog): Promise<number[]> => idsIn((await reading).entries, dimensions);
  const surveying = survey(reader, { only: options.dimensions, needed });
  // A fault in the manifests is told first, whatever the portal does meanwhile.
  surveying.catch(() => {});
  const { entries } = await reading;
  problems.throwIfErrors();

  const surveyed = await surveying;
  const { directory, live, only } = surveyed;
  const ids = idsIn(entries, directory.dimension).filter((id) => only?.has(id) ?? true);
  const checked = await crossCheck(reader, surveyed, ids);
  const now = Date.now();
  // A value list that is cut gains from any name met elsewhere. One that is refused would pass for whole with them.
  const values = (id: number): Catalog =>
    (directory.values(id).refusal === null ? checked.directory : directory).values(id);
  const names = portalNames({ ...directory, values }, live, options.skipMissing ?? false, problems);
  const desired = resolve(entries, { names, now, problems, only });
  checkMeaning(desired, directory, problems);
  problems.throwIfErrors();

  const absent = [...(only ?? [])].find((id) => !ids.includes(id));
  if (absent === undefined) return { ...surveyed, ...checked, desired, problems, now };
  const message = `No manifest lists the dimension ${label(directory.dimension.named(absent))}`;
  throw failure("unknown-dimension", message, "Check --dimension and the paths given.");
}

function idsIn(entries: readonly DimensionEntry[], dimensions: Catalog): number[] {
  const ids = entries.flatMap(({ reference }) => {
    const found = match(dimensions, reference);
    return "id" in found ? found.id : found.fault === "refused" ? (reference.id ?? []) : [];
  });
  return [...new Set(ids)];
}
