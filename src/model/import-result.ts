import type { Named } from "./named.js";

export interface ImportResult {
  version: 1;
  files: { file: string; dimension: Named; grants: number; holders: number }[];
  /** Value rows that give no access today. They are not imported, so the next plan deletes them. */
  dormantRows: number;
  /** Manifests that were in the folder already. Their grants add to the imported ones. */
  otherFiles: string[];
  /** Why the portal withheld a list. Ids stand in for its names, and dimensions may be missing. */
  refusedLists: string[];
}
