import type { Diagnostic } from "./diagnostic.js";
import type { EditedFile, EditNote } from "./edit-result.js";
import type { Named } from "./named.js";

export interface ImportResult {
  version: 1;
  /** One for each dimension. `unchanged` marks a file that was there, and needed no edit. */
  files: { file: string; dimension: Named; grants: number; holders: number; table?: string; unchanged?: true }[];
  /** Value rows that give no access today. They are not imported, so the next plan deletes them. */
  dormantRows: number;
  /** Manifests that were in the folder already. Their grants add to the imported ones. */
  otherFiles: string[];
  /** Why the portal withheld a list. Ids stand in for its names, and dimensions may be missing. */
  refusedLists: string[];
  /** Dimensions with so many direct grants that a user map may feed them, although the portal does not say so. */
  manyUsers: { dimension: Named; users: number }[];
  /** Dimensions that a user map seems to feed, and how many users' grants are left to it. */
  userMaps: { dimension: Named; users: number }[];
  /** The deleted values and holders that still have access rows. A new manifest names them by id. */
  deleted: number;
  /** A sentence for each dimension that is left out because one of its rows cannot be read. */
  leftOut: string[];
  /** The manifests that were there and have changed. */
  edited: EditedFile[];
  /** What was left as it is in them. */
  left: EditNote[];
  /** What the rules say of the imported access. */
  warnings: Diagnostic[];
}
