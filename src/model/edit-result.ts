import type { Diagnostic } from "./diagnostic.js";
import type { Holder } from "./holder.js";
import { compareText, type Named } from "./named.js";
import type { People } from "./people.js";
import { lineOf, type Place } from "./place.js";
import type { Route } from "./route.js";

/** One thing that was done to the manifests, or that is left for a person to do. */
export interface EditNote<Kind extends string = string> {
  kind: Kind;
  message: string;
  file: string;
  /** In the file as it was. In a table, the row. */
  line: number;
}

export function noteAt<Kind extends string>(kind: Kind, place: Place, message: string): EditNote<Kind> {
  return { kind, message, file: place.source.file, line: lineOf(place) };
}

/** In the order of the files. The uses of an anchor would each say the same. */
export function inOrder<Note extends EditNote>(notes: readonly Note[]): Note[] {
  const distinct = new Map(notes.map((note) => [`${note.file}:${note.line} ${note.message}`, note]));
  return [...distinct.values()].sort((a, b) => compareText(a.file, b.file) || a.line - b.line);
}

export interface EditedFile {
  file: string;
  kind: "manifest" | "table" | "lock" | "schema";
  /** A unified diff, with `\n` for every line end. */
  patch: string;
}

export interface EditResult<Done extends string, Left extends string> {
  version: 1;
  /** False where nothing needs to change, or the run was only asked what it would do. */
  written: boolean;
  /** The files that change. */
  files: EditedFile[];
  edits: EditNote<Done>[];
  /** What was left as it is, and what to do about it. */
  left: EditNote<Left>[];
  warnings: Diagnostic[];
  omittedWarnings: number;
  /** When the snapshot was taken that stood in for the portal. ISO 8601, in UTC. */
  snapshotTime?: string;
}

export type TidyResult = EditResult<
  "renamed" | "accepted" | "gone" | "expired" | "disabled" | "repeated" | "redundant" | "revoked" | "released",
  "needs-accept" | "unknown" | "kept" | "table-row"
>;

export type AdoptResult = EditResult<
  "added" | "narrowed" | "removed" | "extended" | "released",
  "expired" | "withheld" | "dormant" | "table-row" | "cannot-adopt"
>;

/** What `grant` and `revoke` tell beside their edits. */
interface AccessEdit {
  /** Who gains and loses what, once the edit is applied. */
  people: People;
  /** Sentences on what needed no edit, and on other ways to the same end. */
  notes: string[];
}

export type GrantResult = EditResult<"listed" | "added" | "extended" | "released", never> & AccessEdit;

/** A way in which a holder would still have what was revoked. */
export interface RemainingRoute {
  holder: Holder;
  dimension: Named;
  route: Route;
  /** What would end it. */
  advice: string;
}

export type RevokeEdits = EditResult<"listed" | "removed" | "narrowed" | "revoked" | "released", "cannot-revoke">;

export interface RevokeResult extends RevokeEdits, AccessEdit {
  /** Unless this is empty, the job is not done. */
  remaining: RemainingRoute[];
}
