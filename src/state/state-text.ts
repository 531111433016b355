/** The state file of a portal: JSON with one holder or name on each line, so that Git shows what a run changed. */

import { keyOf, type LockLine, portalKey } from "../manifest/lock.js";
import type { Access } from "../model/access.js";
import type { Applied, AppliedDimension } from "../model/applied.js";
import { ascending, isRecord, jsonIn } from "../model/collections.js";
import { type DimsyncError, failure, newerVersion } from "../model/diagnostic.js";
import { type HolderId, holderKey } from "../model/holder.js";
import { compareText } from "../model/named.js";
import { state as fitsSchema } from "./schema.generated.js";

export interface FolderState extends Applied {
  /** The id of each name, as a lock would record it. */
  names: readonly LockLine[];
}

/** By the root folder of the manifests. Two sets of manifests may manage one portal, and neither speaks for the other. */
export type PortalState = ReadonlyMap<string, FolderState>;

type StoredHolder = HolderId & Omit<Access, "values"> & { values: number[] };
type StoredDimension = Omit<AppliedDimension, "holders"> & { id: number; holders: StoredHolder[] };
interface StoredState {
  version: 1;
  portal: string;
  folders: (Omit<FolderState, "dimensions"> & { folder: string; dimensions: StoredDimension[] })[];
}

/** Null where the file is of another portal, whose ids mean nothing here. */
export function parseState(file: string, text: string, portal: string): PortalState | null {
  const data = jsonIn(text);
  if (isRecord(data) && Number(data.version) > 1) throw newerVersion(file, "state file", Number(data.version));
  if (data === undefined) throw damaged(file, "it is not JSON, or it was cut off");
  if (!fitsSchema(data)) {
    const [error] = fitsSchema.errors ?? [];
    throw damaged(file, `${error?.instancePath || "it"} ${error?.message}`);
  }
  const stored = data as StoredState;
  if (portalKey(stored.portal) !== portalKey(portal)) return null;
  const dimensionOf = ({ id, holders, ...rest }: StoredDimension): [number, AppliedDimension] => [
    id,
    { ...rest, holders: new Map(holders.map((each) => [holderKey(each), { ...each, values: new Set(each.values) }])) },
  ];
  return new Map(
    stored.folders.map(({ folder, dimensions, ...rest }) => [
      folder,
      { ...rest, dimensions: new Map(dimensions.map(dimensionOf)) },
    ]),
  );
}

function damaged(file: string, why: string): DimsyncError {
  const hint =
    "To start again, delete the file and run apply. If a ci job read it, delete it from the branch dimsync-history too. " +
    "dimsync then forgets what was removed in the portal, and any name that is not in the lock, so run tidy and read the plan first.";
  return failure("bad-state", `${file} is a damaged state file: ${why}`, hint);
}

export function stateText(portal: string, state: PortalState): string {
  const holderOf = ({ kind, id, scope, edit, values }: HolderId & Access): StoredHolder => ({
    kind,
    id,
    scope,
    edit,
    values: [...values].sort(ascending),
  });
  const folders = Array.from(state, ([folder, { dimensions, ...rest }]) => ({
    folder,
    ...rest,
    dimensions: Array.from(dimensions, ([id, { holders, ...more }]) => ({
      id,
      ...more,
      holders: Array.from(holders.values(), holderOf).sort((a, b) => compareText(a.kind, b.kind) || a.id - b.id),
    })),
  }));
  const stored: StoredState = { version: 1, portal, folders };
  // A quote inside a string is escaped, so these can only be the starts of entries.
  return `${JSON.stringify(stored).replace(/\{"(?:folder|kind|subject)":|"(?:dimensions|names|rules|earlierRules|holders)":/g, "\n$&")}\n`;
}

/** What two runs that began from the same state have recorded. For each dimension the later record counts. */
export function mergeStateTexts(portal: string, ours: string, theirs: string): string {
  const merged = new Map(parseState("The state on the history branch", theirs, portal));
  for (const [folder, own] of parseState("The state of this run", ours, portal) ?? []) {
    const other = merged.get(folder) ?? own;
    const [earlier, later] = other.time <= own.time ? [other, own] : [own, other];
    const byTime = [...earlier.dimensions, ...later.dimensions].sort(([, a], [, b]) => compareText(a.time, b.time));
    const names = new Map([...earlier.names, ...later.names].map((line) => [keyOf(line), line]));
    merged.set(folder, { ...later, dimensions: new Map(byTime), names: [...names.values()] });
  }
  return stateText(portal, merged);
}
