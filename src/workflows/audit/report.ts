import { diffSnapshots } from "../../effective/diff.js";
import { checkedOut } from "../../files/git.js";
import { folderOf } from "../../files/read-text.js";
import { failure } from "../../model/diagnostic.js";
import type { Snapshot } from "../../model/snapshot.js";
import { timeWords } from "../../render/history/snapshot-words.js";
import type { ReportInput } from "../../render/report/report-input.js";
import { loadAccess } from "../load/load-access.js";
import { loadSnapshot, requireSamePortal } from "../load/load-snapshot.js";
import { withSource } from "../load/snapshot-source.js";
import { type ManifestOptions, pathsOf, type SourceOptions } from "../options.js";

export interface ReportOptions extends SourceOptions, ManifestOptions {
  /** The default is `html`. */
  format?: "html" | "csv" | "xlsx" | undefined;
  /** A snapshot's file or a date, to mark what has changed since. */
  since?: string | undefined;
  /** In the CSV and the workbook, give an `all` scope a row for each value. */
  expand?: boolean | undefined;
}

export interface Report {
  /** A workbook's bytes, or text in pieces that are made as they are read. Text can be read once. */
  content: Iterable<string> | Uint8Array;
  /** A sentence for each thing that the portal would not tell. The page and the workbook hold them too. */
  missing: string[];
  /** When the older snapshot was taken, as an ISO time. */
  since: string | null;
}

/** Makes the access report. */
export function report({ since, expand = false, format, ...options }: ReportOptions): Promise<Report> {
  return withSource(options, async (source) => {
    const older = since === undefined ? null : await olderSnapshot(since, source.url, options.snapshot);
    const { snapshot, dimensions, desired, rules } = await loadAccess(source, options);
    const diff = older && diffSnapshots(older, snapshot);
    const ids = new Set(dimensions.map(({ id }) => id));
    const recorded = desired !== null && desired === options.snapshot?.declared;
    const input: ReportInput = {
      snapshot,
      dimensions,
      desired,
      rules,
      saved: options.snapshot !== undefined,
      recorded,
      checkout: desired && !recorded && format !== "csv" ? await checkoutOf(pathsOf(options)) : null,
      since: diff && { ...diff, changes: diff.changes.filter(({ dimension }) => !dimension || ids.has(dimension.id)) },
      missing: [...new Set([...snapshot.missing, ...(diff?.missing ?? [])])],
    };
    return { content: await contentOf(input, format, expand), missing: input.missing, since: diff?.before ?? null };
  });
}

/** Each renderer is loaded here, so that no format pays for another's libraries. */
async function contentOf(
  input: ReportInput,
  format: ReportOptions["format"],
  expand: boolean,
): Promise<Report["content"]> {
  if (format === "csv") return (await import("../../render/report/report-csv.js")).reportCsv(input, expand);
  if (format === "xlsx") return (await import("../../render/report/report-workbook.js")).reportWorkbook(input, expand);
  return [(await import("../../render/report/report-html.js")).reportHtml(input)];
}

/** The commit of the first path. It describes the manifests only if every path is clean and at that commit. */
async function checkoutOf(paths: readonly string[]): Promise<ReportInput["checkout"]> {
  const folders = new Set(await Promise.all(paths.map(folderOf)));
  const [first = null, ...rest] = await Promise.all(Array.from(folders, checkedOut));
  return first && { ...first, dirty: first.dirty || rest.some((one) => one?.commit !== first.commit || one.dirty) };
}

async function olderSnapshot(fileOrDate: string, portal: string, newer: Snapshot | undefined): Promise<Snapshot> {
  const older = await loadSnapshot(fileOrDate, portal);
  requireSamePortal(older, fileOrDate, portal);
  if (!newer || older.time <= newer.time) return older;
  const message = `The snapshot of --since, taken at ${timeWords(older.time)}, is newer than that of --snapshot`;
  throw failure("usage", message, "Give the older one to --since.");
}
