import { pathExists } from "../../files/path-exists.js";
import type { Catalog } from "../../model/catalog.js";
import type { Code } from "../../model/codes.js";
import { ascending } from "../../model/collections.js";
import type { DesiredState } from "../../model/desired-state.js";
import { DimsyncError, failure } from "../../model/diagnostic.js";
import { HOLDER_KINDS } from "../../model/holder.js";
import { byName, label, type Named } from "../../model/named.js";
import { Problems } from "../../model/problems.js";
import type { Rule } from "../../model/rule.js";
import { hasRowsOf, knownDimensions, type Snapshot, withMissing } from "../../model/snapshot.js";
import { counted, firstFew } from "../../model/words.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import { unconfirmedNotes } from "../../portal/short-list.js";
import { dimensionsOf } from "../../resolve/dimensions-used.js";
import { type ManifestOptions, pathsOf, type SourceOptions } from "../options.js";
import type { Question } from "./ask-portal.js";
import { expectedOfPortal } from "./expected.js";
import { readFiles } from "./read-files.js";
import { dimensionIds } from "./read-lists.js";
import { resolveFiles } from "./resolve-files.js";
import type { SnapshotSource } from "./snapshot-source.js";

export interface AccessOptions extends SourceOptions, ManifestOptions {
  /**
   * The caller only wants the snapshot, so a fault in a grant or a rule is noted in it and stops nothing.
   * @internal
   */
  snapshotOnly?: boolean | undefined;
  /**
   * With `all`, every dimension's rows and the members of groups are compared with `dimension/access`.
   * @internal
   */
  checkLists?: "all" | undefined;
  /**
   * An earlier snapshot of this portal. Whatever it has and the lists now lack is looked for another way.
   * @internal
   */
  earlier?: Snapshot | undefined;
}

interface Declared {
  snapshot: Snapshot;
  /** Null without manifests. For a saved snapshot, what they declared when it was taken, if it recorded that. */
  desired: DesiredState | null;
  rules: Rule[];
}

export interface PortalAccess extends Declared {
  /** The dimensions in question, by name. */
  dimensions: Named[];
}

/** An unknown user or value is left out: one has usually just left. */
const UNRESOLVED: ReadonlySet<Code> = new Set([
  "unknown-dimension",
  "unknown-group",
  "ambiguous-name",
  "reference-mismatch",
  "empty-pattern",
  "unknown-hierarchy",
]);

const TODAYS_REASONS =
  "This snapshot does not record what the manifests declared when it was taken. The files, reasons and expiries shown are those of today's manifests, and may not have held then.";

/**
 * Reads who sees what today. Every dimension's rows are read even for a question about one, because what a person
 * inherits depends on the others. `question` says whose doubts the portal is to settle: by default, everyone's.
 */
export async function loadAccess(
  source: SnapshotSource,
  options: AccessOptions,
  question: (snapshot: Snapshot, dimensions: number[]) => Question = (_, dimensions) => ({ dimensions }),
): Promise<PortalAccess> {
  const chosen = (list: Catalog): number[] => dimensionIds(options.dimensions ?? [], list);
  const malformed = new MalformedRows();
  const read = await source.readAll(chosen, malformed);
  const listed = await source.confirmLists(read, expectedOfPortal(read, options.checkLists, options.earlier));
  const asked = chosen(listed.directory.dimension);
  const all = knownDimensions(listed);
  const wanted = Array.from(new Set(asked.length > 0 ? asked : all), listed.directory.dimension.named).sort(byName);
  const dimensions = wanted.filter(({ id }) => hasRowsOf(listed, id));
  const needed = [...asked, ...(await malformedInUse(malformed, listed, options))];
  malformed.throwIfAny((id) => needed.includes(id) || dimensions.length === 0);
  const closed = wanted.filter(({ id }) => !hasRowsOf(listed, id) && !malformed.errors.has(id));
  if (closed.length > 0 && (asked.length > 0 || dimensions.length === 0)) {
    const hint = "Use an Admin's credentials, or those of a Power User who can edit the dimension.";
    throw failure("portal-refused", cannotRead(closed, 5), hint);
  }

  const { snapshot, desired, rules } = await withManifests(source, listed, options);
  const leftOut = malformed.leftOut(listed.directory.dimension).map(({ message }) => `${message}.`);
  const missing = [...new Set([...leftOut, ...gapsOf(snapshot, dimensions, closed), ...snapshot.missing])];
  const ids = dimensions.map(({ id }) => id);
  const answered = await source.withAnswers({ ...snapshot, missing }, question(snapshot, ids));
  return { snapshot: answered, dimensions, desired, rules };
}

/** The dimensions with a malformed row that a manifest or a rule concerns. Files are read only if there is such a row. */
export async function malformedInUse(
  { dimensions }: MalformedRows,
  { portal, directory }: Snapshot,
  options: ManifestOptions,
): Promise<number[]> {
  if (dimensions.length === 0) return [];
  const { manifests, locks } = await readFiles(pathsOf(options), new Problems(), { portal, signal: options.signal });
  const { managed, others } = dimensionsOf(manifests, portal, directory.dimension, locks.lock);
  return dimensions.filter((id) => managed.includes(id) || others.includes(id));
}

/**
 * Adds the people, the hierarchy and what the manifests declare, if there are any. Manifests that nobody asked for must
 * not stand between someone and an answer, so their faults are only noted.
 */
export async function withManifests(
  source: SnapshotSource,
  listed: Snapshot,
  options: Omit<AccessOptions, "connection">,
): Promise<Declared> {
  const paths = pathsOf(options);
  const asked = paths === options.paths;
  const recorded = listed.declared ?? null;
  const problems = new Problems();
  const files =
    asked || paths.some(pathExists)
      ? await readFiles(paths, problems, { portal: source.url, signal: options.signal })
      : null;
  if (asked) problems.throwIfErrors();

  // An old snapshot lacks names that the manifests have gained since.
  const only = new Set(recorded ? [] : knownDimensions(listed).filter((id) => hasRowsOf(listed, id)));
  const ruleProblems = options.snapshotOnly ? new Problems() : undefined;
  const resolving = {
    lenient: true,
    only,
    thoroughness: "thorough",
    ruleProblems,
  } as const;
  const workspace = files && problems.errors === 0 && (await resolveFiles(source, listed, files, resolving, problems));
  const snapshot = workspace ? workspace.snapshot : await source.withPeople(listed, "thorough");
  const { diagnostics } = problems.result();
  if (asked && (!options.snapshotOnly || diagnostics.some(({ code }) => code === "bad-hierarchy")))
    problems.throwIfErrors();

  if (problems.errors > 0) {
    const result = recorded ? "their rules are not used" : "nothing is said of what declares a grant";
    const gap = `The manifests in ${paths.join()} have errors, so ${result}. The first: ${new DimsyncError(diagnostics).message}.`;
    return { snapshot: withMissing(snapshot, gap), desired: recorded, rules: [] };
  }
  if (!workspace) return { snapshot, desired: recorded, rules: [] };

  const { desired, rules } = workspace;
  const skipped = diagnostics.find(({ code }) => UNRESOLVED.has(code));
  const result = recorded ? "their rules cover less" : "their grants count as undeclared and their rules cover less";
  const gap = `Some names in the manifests do not resolve, so ${result}. The first: ${skipped?.message}.`;
  const noted = skipped && !options.snapshotOnly ? withMissing(snapshot, gap) : snapshot;
  if (recorded) return { snapshot: noted, desired: recorded, rules };
  return {
    snapshot: options.snapshot ? withMissing(noted, TODAYS_REASONS) : { ...noted, declared: desired },
    desired,
    rules,
  };
}

function cannotRead(dimensions: Named[], most: number): string {
  return `This account cannot read who has access to ${firstFew(dimensions, most, label)}`;
}

function gapsOf(snapshot: Snapshot, dimensions: Named[], closed: Named[]): string[] {
  const { directory } = snapshot;
  const noMembers = snapshot.members !== "whole";
  const gaps = [
    closed.length > 0 && `${cannotRead(closed, 20)}.`,
    directory.user.refusal !== null &&
      "The portal does not list its users, so Admins, who see everything, are not shown as such, and disabled users are not marked.",
    (noMembers || directory.group.refusal !== null) &&
      `The portal does not list ${noMembers ? "who is in which group" : "its groups"}, so members of All Access groups, who see everything, are not shown as such.`,
    directory.dimension.refusal !== null &&
      "The portal does not list its dimensions, so those with a grant are shown, by id.",
    dimensions.some(({ id }) => directory.values(id).refusal !== null)
      ? "The portal does not list its values, so only those that someone is known to have are shown."
      : directory.user.refusal !== null &&
        "Unless this account is an Admin, the portal lists only the values that it sees.",
    ...absentHolders(snapshot, dimensions),
    ...unconfirmedNotes(directory).map((note) => `${note}.`),
  ];
  return gaps.filter((gap) => gap !== false);
}

/** Most likely they are deleted, but a list can also leave out someone who exists. */
function absentHolders({ directory, live }: Snapshot, dimensions: Named[]): string[] {
  const holdings = dimensions.flatMap(({ id }) => [...(live.get(id)?.values() ?? [])]).filter(({ mapping }) => mapping);
  return HOLDER_KINDS.flatMap((kind) => {
    const absent = new Set(
      holdings.filter((one) => one.kind === kind && !directory[kind].get(one.id)).map(({ id }) => id),
    );
    if (absent.size === 0 || directory[kind].refusal !== null) return [];
    const which = `${counted(absent.size, kind)} that its list of ${kind}s lacks (id ${firstFew(
      [...absent].sort(ascending),
      5,
      String,
    )})`;
    return `The portal has grants for ${which}, most likely deleted. ${kind === "user" ? "They are not shown as people" : "They are shown by id"}.`;
  });
}
