import { sumAccess, surplus } from "../model/access.js";
import type { DesiredState, Grant } from "../model/desired-state.js";
import type { HolderId } from "../model/holder.js";
import type { Named } from "../model/named.js";
import { isInTable, type Place } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { counted } from "../model/words.js";

/** A grant in YAML that gives a holder what a table gives it too. */
export interface Repeat {
  dimension: Named;
  holder: HolderId;
  grant: Grant;
  /** Where the grant names the holder. */
  place: Place;
  table: string;
  /** Those that the grant names. A pattern's values are no repeat: it is there for the values to come. */
  values: number[];
  /** The table gives all that the grant gives this holder. */
  whole: boolean;
  /** The end of a row that repeats a grant which has none. */
  ends: Grant["expires"];
}

export function repeatsOf(desired: DesiredState): Repeat[] {
  const repeats: Repeat[] = [];
  for (const { dimension, holders } of desired) {
    for (const { kind, id, grants, namedAt } of holders.values()) {
      const rows = grants.filter((grant) => isInTable(grant.place) && !grant.expired);
      for (const [index, grant] of rows.length > 0 ? grants.entries() : []) {
        const found = !isInTable(grant.place) && !grant.expired && repeated(grant, rows);
        if (found)
          repeats.push({ dimension, holder: { kind, id }, grant, place: namedAt[index] ?? grant.place, ...found });
      }
    }
  }
  return repeats;
}

function repeated(grant: Grant, all: readonly Grant[]): Pick<Repeat, "table" | "values" | "whole" | "ends"> | null {
  // A grant with a later end of its own extends the row on purpose.
  const rows = all.filter(({ expires }) => grant.expires === null || expires === null || expires >= grant.expires);
  const beyond = surplus(grant, sumAccess(rows));
  const own = new Set(beyond.values);
  const values = [...grant.values].filter((value) => !own.has(value) && !grant.patterns?.has(value));
  const whole = !grant.patterns && beyond.scope === null && own.size === 0 && !beyond.edit;
  const giving = rows.filter(({ scope, values: given }) => scope === "all" || values.some((value) => given.has(value)));
  const ends = grant.expires === null ? (giving.find(({ expires }) => expires !== null)?.expires ?? null) : null;
  return giving[0] && (whole || values.length > 0) ? { table: giving[0].place.source.file, values, whole, ends } : null;
}

/** One warning for a run: after an import there are hundreds. */
export function warnOfRepeats(desired: DesiredState, problems: Problems): void {
  const [first, ...others] = repeatsOf(desired);
  if (!first) return;
  const more = others.length > 0 ? `, and the manifests repeat a table in ${counted(others.length, "more place")}` : "";
  const hint = 'When the row changes, the old access would stay. "dimsync tidy --repeats" takes out what is repeated.';
  problems.warn("repeated-grant", first.place, `${first.table} grants this too${more}`, hint);
}
