// What the manifests declared, as a snapshot stores it. Readers of version 1 refuse a kind of record that they do not
// know, and pass over a field. So ownership is a field of the first line, and grants are a field of a holder's rows.
import type { Scope } from "../model/access.js";
import { ascending, entryOf, groupBy, memoize } from "../model/collections.js";
import { type DesiredState, type Grant, type Origin, originOf } from "../model/desired-state.js";
import type { Directory } from "../model/directory.js";
import { type HolderId, holderKey } from "../model/holder.js";
import type { Ownership } from "../model/ownership.js";
import { lineOf, type Place, type Source } from "../model/place.js";

export interface StoredDimension {
  dimension: number;
  file: string;
  line: number;
  ownership: Ownership;
}

export interface StoredGrant extends Origin {
  scope: Scope;
  edit: boolean;
  values: number[];
  /** For a row of a table: the manifest that names the table. */
  manifest?: string | undefined;
}

type StoredHolder = HolderId & { dimension: number; grants?: StoredGrant[] | undefined };

export function storedDimensions(declared: DesiredState): StoredDimension[] {
  return declared.map(({ dimension, place, ownership }) => {
    return { dimension: dimension.id, file: place.source.file, line: lineOf(place), ownership };
  });
}

export function storedGrant(grant: Grant): StoredGrant {
  const { scope, edit, values, place } = grant;
  const manifest = place.source.table?.namedAt.source.file;
  return { scope, edit, values: [...values].sort(ascending), ...originOf(grant), manifest };
}

export function declaredIn(dimensions: StoredDimension[], holders: StoredHolder[], directory: Directory): DesiredState {
  const placeOf = places([...dimensions, ...holders.flatMap(({ grants = [] }) => grants)]);
  // All the holders that one grant names share one object, as they did before it was saved.
  const shared = new Map<string, Grant>();
  const grantOf = (dimension: number, stored: StoredGrant): Grant =>
    entryOf(shared, JSON.stringify([dimension, stored]), () => {
      const { scope, edit, values, reason, expires, expired } = stored;
      const end = expires === null ? null : Date.parse(expires);
      return { scope, edit, values: new Set(values), place: placeOf(stored), reason, expires: end, expired };
    });
  const holdersOn = groupBy(holders, ({ dimension }) => dimension);
  return dimensions.map(({ dimension, ownership, ...at }) => {
    const named = (holdersOn.get(dimension) ?? []).flatMap(({ kind, id, grants: stored }) => {
      const grants = stored?.map((one) => grantOf(dimension, one));
      return grants ? { kind, id, grants, namedAt: grants.map(({ place }) => place) } : [];
    });
    return {
      dimension: directory.dimension.named(dimension),
      place: placeOf(at),
      ownership,
      holders: new Map(named.map((holder) => [holderKey(holder), holder])),
      listedAt: [placeOf(at)],
      upcoming: [],
      revoked: new Map(),
      waiting: [],
      withheld: [],
      gone: { values: new Map(), holders: new Map() },
    };
  });
}

type Position = Pick<StoredGrant, "file" | "line" | "manifest">;

/** The text of the files is not stored, so a place points into as many empty lines. */
function places(positions: Position[]): (position: Position) => Place {
  const byFile = groupBy(positions, ({ file }) => file);
  const textOf = memoize((file: string) =>
    "\n".repeat((byFile.get(file) ?? []).reduce((last, { line }) => Math.max(last, line), 0)),
  );
  const sources = new Map<string, Source>();
  const placeOf = ({ file, line, manifest }: Position): Place => {
    const source = entryOf(sources, `${file}\0${manifest}`, () => {
      if (manifest === undefined) return { file, text: textOf(file) };
      const table = { sheet: null, namedAt: placeOf({ file: manifest, line: 1 }), columns: [] };
      return { file, text: textOf(file), table };
    });
    return { source, start: line - 1, end: line - 1 };
  };
  return placeOf;
}
