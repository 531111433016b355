import { join, resolve } from "node:path";
import { manifestNamesIn } from "../../files/check-targets.js";
import { portalKey } from "../../manifest/lock.js";
import type { Manifests } from "../../manifest/manifest.js";
import type { Catalog } from "../../model/catalog.js";
import type { ImportResult } from "../../model/import-result.js";
import { byName, type Named } from "../../model/named.js";
import type { Place, Source } from "../../model/place.js";
import { Problems } from "../../model/problems.js";
import { isAboutRules } from "../../model/rule.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import { type PortalReader, Refusal } from "../../portal/reader.js";
import { proposeImport } from "../../propose/import.js";
import { importedFiles, observations } from "../../propose/import-result.js";
import { dimensionsOf } from "../../resolve/dimensions-used.js";
import type { Workspace } from "../../resolve/workspace.js";
import { checkPortalOptions } from "../check-options.js";
import { checkPortalKey } from "../load/check-portal.js";
import { expectedOfPortal } from "../load/expected.js";
import { readFiles } from "../load/read-files.js";
import { dimensionIds } from "../load/read-lists.js";
import { resolveFiles } from "../load/resolve-files.js";
import { portalSource } from "../load/snapshot-source.js";
import { withReader } from "../load/with-portal.js";
import type { PortalOptions } from "../options.js";
import { newFilesIn } from "./generated-files.js";
import { runEdit, withPeople } from "./run-edit.js";

export interface ImportOptions extends PortalOptions {
  /** The folder to write to. The default is `access`. */
  out?: string | undefined;
  /** Edits the manifests that are there, and replaces those that cannot be read. */
  force?: boolean | undefined;
  /** Writes plain direct user grants as a CSV beside each manifest. */
  tables?: boolean | undefined;
}

/** Writes one manifest for each dimension that has grants, or for each one asked for. */
export async function importManifests(options: ImportOptions): Promise<ImportResult> {
  checkPortalOptions(options);
  const { out = "access", force = false, tables = false, signal } = options;
  const { workspace, fresh, leftOut } = await withReader(options, (reader) => load(reader, out, options));
  const proposal = proposeImport(workspace, { fresh, force, tables, files: newFilesIn(out, workspace.locks) });
  const kept = force ? workspace.desired.map(({ dimension }) => dimension.id) : [];
  const { result, after } = await runEdit(workspace, proposal, {
    signal,
    force,
    refresh: fresh.length + kept.length > 0 ? "lock and schema" : undefined,
    ruleHint: "Leave that dimension out with --dimension, or add a waiver to the rule.",
  });

  const files = importedFiles(
    proposal.made,
    after.desired.filter(({ dimension }) => kept.includes(dimension.id)),
    result.files,
  );
  const read = force && !workspace.chosen ? workspace.manifests.originals.map(({ source }) => source.file) : [];
  const mine = new Set([...files.map(({ file }) => file), ...read].map((file) => resolve(file)));
  const isNew = (file: string): boolean => proposal.made.some((made) => made.file === file);
  return {
    version: 1,
    files,
    otherFiles: (await manifestNamesIn(out)).filter((file) => !mine.has(resolve(file))),
    ...observations(
      files.map(({ dimension }) => dimension),
      fresh,
      workspace.snapshot,
    ),
    leftOut,
    edited: result.files.filter(({ kind, file }) => kind === "manifest" && !isNew(file)),
    left: result.left,
    warnings: result.warnings.filter(isAboutRules),
  };
}

interface Loaded {
  workspace: Workspace;
  /** The dimensions that need a new manifest. */
  fresh: Named[];
  leftOut: string[];
}

/** Unlike other commands, an import starts from the portal's dimensions, and passes over the files that have errors. */
async function load(reader: PortalReader, out: string, { dimensions, force, signal }: ImportOptions): Promise<Loaded> {
  const [source, malformed, faults] = [portalSource(reader), new MalformedRows(), new Problems()];
  const files = await readFiles([join(out)], faults, { portal: reader.url, signal, forEdit: true });
  const { unread, tables } = files.manifests;
  const badLock = files.locks.files.length === 0 || files.locks.files.some(({ bytes, lock }) => bytes && !lock);
  if (badLock || (force && unread.some(({ file }) => tables.includes(file)))) faults.throwIfErrors();
  const manifests = withoutUnread(files.manifests);
  if (force) checkPortalKey(manifests.portals, source.url);

  const lists = await source.read({ only: dimensions, needed: (list) => readableDimensions(list, reader), malformed });
  const { dimension: catalog } = lists.directory;
  const chosen = dimensions ? dimensionIds(dimensions, catalog) : null;
  const { managed, others } = dimensionsOf(files.manifests, source.url, catalog, files.locks.lock);
  malformed.throwIfAny((id) => [...(chosen ?? []), ...managed, ...others].includes(id));
  const listed = force ? dimensionsOf(manifests, source.url, catalog, files.locks.lock).managed : [];
  // The editor's schema offers the values of every dimension.
  const wide = await source.widen(await source.confirm(lists, chosen ?? listed));
  // An import writes down the whole portal, so a short list would become a revocation at the next apply.
  const names = (files.locks.lock.get(portalKey(source.url)) ?? []).filter((line) => line.subject !== "pattern");
  const snapshot = await source.confirmLists(wide, { ...expectedOfPortal(wide, "all"), names });

  const granted = [...snapshot.live].filter(
    ([id, holdings]) => !malformed.errors.has(id) && [...holdings.values()].some(({ mapping }) => mapping),
  );
  const fresh = [...new Set(chosen ?? granted.map(([id]) => id))].filter((id) => !listed.includes(id));
  const only = force && !chosen ? undefined : new Set(chosen ?? fresh);
  const resolving = { lenient: true, only, ruleProblems: new Problems() };
  const resolved = await resolveFiles(source, snapshot, { ...files, manifests }, resolving, new Problems());
  if (force) resolved.problems.throwIfErrors();
  return {
    workspace: await withPeople(source, { ...resolved, chosen }, false),
    fresh: fresh.map(catalog.named).sort(byName),
    leftOut: malformed.leftOut(catalog).map(({ message }) => `${message}.`),
  };
}

/** What a file with an error declares is only a part of what it means to. */
function withoutUnread(manifests: Manifests): Manifests {
  const isRead = ({ file }: Source): boolean => !manifests.unread.some((each) => each.file === file);
  const read = <T extends { place: Place }>(items: T[]): T[] => items.filter(({ place }) => isRead(place.source));
  const { entries, hierarchy, rules, originals, unread, files } = manifests;
  return {
    ...manifests,
    entries: read(entries),
    hierarchy: read(hierarchy),
    rules: read(rules),
    originals: originals.filter(({ source }) => isRead(source)),
    // A folder that is empty or not there yet hides nothing.
    unread: files.length > 0 ? unread : [],
  };
}

/** A Power User may be shown dimensions whose access they cannot read. */
async function readableDimensions(dimensions: Catalog, reader: PortalReader): Promise<number[]> {
  const ids = Array.from(dimensions.all(), ({ id }) => id);
  const replies = await Promise.all(ids.map((id) => reader.read(`/api/group_dimension?dimension=${id}`)));
  return ids.filter((_, at) => !(replies[at] instanceof Refusal));
}
