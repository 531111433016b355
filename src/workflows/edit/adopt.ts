import { ManifestDrafts } from "../../edit/manifest-drafts.js";
import type { GrantTerms } from "../../edit/rewrite-grants.js";
import { parseExpiry } from "../../manifest/parse-expiry.js";
import { isNothing, surplus } from "../../model/access.js";
import { type DesiredState, desiredAccess } from "../../model/desired-state.js";
import { type Diagnostic, failure } from "../../model/diagnostic.js";
import type { Directory } from "../../model/directory.js";
import type { AdoptResult } from "../../model/edit-result.js";
import { type Holder, perKind } from "../../model/holder.js";
import { counted, quoted, shortTime } from "../../model/words.js";
import { findNamed } from "../../resolve/find-named.js";
import { checkEdited } from "../apply/check-rules.js";
import { checkFilters, checkFlags, checkSourceOptions } from "../check-options.js";
import { loadWorkspace } from "../load/load-workspace.js";
import { withSource } from "../load/snapshot-source.js";
import { type ManifestOptions, pathsOf, type SourceOptions, snapshotTimeOf } from "../options.js";
import { adoptAccess } from "./adopt-access.js";
import { patchesOf, readBack, writeEdits } from "./write-edits.js";

export interface AdoptOptions extends ManifestOptions, SourceOptions {
  /** Only these users and `groups`, by name or as `id:53`. */
  users?: readonly string[] | undefined;
  groups?: readonly string[] | undefined;
  /** Goes on what is added. */
  reason?: string | undefined;
  /** Goes on what is added. Only with it is the access of an expired grant taken in. */
  expires?: string | undefined;
  /** Writes nothing. */
  dryRun?: boolean | undefined;
}

/** Makes the manifests say what the portal has. It writes nothing to the portal. */
export async function adopt(options: AdoptOptions): Promise<AdoptResult> {
  const { dryRun, users, groups, ...others } = options ?? {};
  checkSourceOptions(options && others);
  checkFlags({ dryRun });
  checkFilters({ users, groups });
  const terms = termsOf(options);
  return withSource(options, async (source) => {
    const read = await loadWorkspace(source, options);
    const drafts = new ManifestDrafts(read.manifests);
    const { edits, left, check } = adoptAccess(read, drafts, chosenBy(options, read.snapshot.directory), terms);
    const only = options.dimensions && new Set(read.desired.map(({ dimension }) => dimension.id));
    const after = await readBack(read, drafts, { paths: pathsOf(options), only });
    check(after);
    const ruleWarnings = await checkEdited(source, read, after.desired);

    if (!dryRun) await writeEdits(after.edits, read, options.signal);
    const { diagnostics, omitted } = read.problems.result();
    const files = patchesOf(after.edits);
    return {
      version: 1,
      written: !dryRun && files.length > 0,
      files,
      edits,
      left,
      warnings: [
        ...ruleWarnings,
        ...(options.snapshot ? warnOfNewerGrants(read.desired, after.desired) : []),
        ...diagnostics,
      ],
      omittedWarnings: omitted,
      ...snapshotTimeOf(options.snapshot),
    };
  });
}

/** A snapshot cannot know of the grants that were written after it. */
function warnOfNewerGrants(before: DesiredState, after: DesiredState): Diagnostic[] {
  const losing = before.flatMap(({ dimension, holders }) => {
    const now = after.find((each) => each.dimension.id === dimension.id)?.holders;
    return [...holders].filter(([key, { grants }]) => {
      return !isNothing(surplus(desiredAccess(grants), desiredAccess(now?.get(key)?.grants ?? [])));
    });
  });
  if (losing.length === 0) return [];
  const message = `This takes access from ${counted(losing.length, "holder")} because the snapshot lacks it, but it may have been approved since`;
  const hint = "Read the patch. To keep later grants, run this on a branch from the commit of that time, and merge it.";
  return [{ severity: "warning", code: "newer-grants", message, hint }];
}

function termsOf({ reason, expires }: AdoptOptions): GrantTerms {
  if (reason?.trim() === "")
    throw failure("usage", "The reason is blank", "Say why the access is kept, or leave it out.");
  return { reason: reason?.trim() ?? null, expires: expires === undefined ? null : futureDate(expires) };
}

function futureDate(text: string): string {
  const expiry = parseExpiry(text);
  if ("fault" in expiry && expiry.fault === "ambiguous") {
    throw failure(
      "ambiguous-date",
      `The expiry ${quoted(text)} has two readings`,
      `Write ${expiry.readings.join(" or ")}.`,
    );
  }
  const hint = "Write a day to come, as in 2027-03-31, or a time with its offset, as in 2027-03-31T17:00Z.";
  if ("fault" in expiry) throw failure("bad-date", `The expiry ${quoted(text)} is not a date`, hint);
  if (expiry.time <= Date.now()) throw failure("bad-date", `The expiry ${quoted(text)} has passed`, hint);
  return shortTime(expiry.time);
}

function chosenBy(options: AdoptOptions, directory: Directory): (holder: Holder) => boolean {
  if (!options.users && !options.groups) return () => true;
  const ids = perKind((kind) => new Set(options[`${kind}s`]?.map((name) => findNamed(kind, directory[kind], name))));
  return ({ kind, id }) => ids[kind].has(id);
}
