import { resolve } from "node:path";
import { editFailed } from "../../edit/file-draft.js";
import type { ManifestDrafts } from "../../edit/manifest-drafts.js";
import { patchOf } from "../../edit/patch.js";
import { checkTargets } from "../../files/check-targets.js";
import { isManifestName, isTableName } from "../../files/manifest-links.js";
import { readIfFile, writeAll } from "../../files/write-all.js";
import type { EditedFiles } from "../../manifest/manifest.js";
import { type Diagnostic, interrupted } from "../../model/diagnostic.js";
import { type EditedFile, type EditNote, type EditResult, inOrder } from "../../model/edit-result.js";
import { compareText } from "../../model/named.js";
import { Problems } from "../../model/problems.js";
import { checkEffect, checkSamePeople } from "../../propose/check-effect.js";
import { type EditEffect, effectOf, judgeEdit, type RuleHandling } from "../../propose/judge-edit.js";
import type { Proposal } from "../../propose/proposal.js";
import { usesUnder } from "../../resolve/dimensions-used.js";
import type { NameUse } from "../../resolve/name-uses.js";
import { PortalNames } from "../../resolve/portal-names.js";
import { resolveManifests } from "../../resolve/resolve-manifests.js";
import { resolveRules } from "../../resolve/resolve-rules.js";
import { resolveAgain, type Workspace } from "../../resolve/workspace.js";
import { readEdited } from "../load/read-manifests.js";
import type { SnapshotSource } from "../load/snapshot-source.js";
import { pathsOf } from "../options.js";
import { type FileEdit, lockEdits, lockWith, schemaEdits, textIn } from "./generated-files.js";

/**
 * The one way in which dimsync edits manifests. A proposal is spliced into the text, which is then read and resolved as
 * the next run will read it. If that has the expected effect and the rules allow it, every file is written, or none.
 */

export interface EditOptions extends RuleHandling {
  dryRun?: boolean | undefined;
  signal?: AbortSignal | undefined;
  /** A new manifest may replace a file. */
  force?: boolean;
  /** What to bring up to date even where no manifest changes. Otherwise the lock is written only along with one. */
  refresh?: "lock" | "lock and schema" | undefined;
}

export interface FinishedEdit<Done extends string, Left extends string> {
  result: EditResult<Done | "released", Left>;
  /** The workspace that the edited files make. */
  after: Workspace;
  effect(): EditEffect;
  notes: string[];
}

/** The workspace of an edit. With `always`, or where there are rules, its snapshot knows who is in which group. */
export async function withPeople(source: SnapshotSource, workspace: Workspace, always: boolean): Promise<Workspace> {
  if (!always && workspace.rules.length === 0) return workspace;
  const snapshot = await source.withPeople(await source.widen(workspace.snapshot), "thorough", workspace.problems);
  // The further answers may have changed what is known of the hierarchy.
  const desired = usesUnder(workspace.manifests) ? resolveAgain(workspace, snapshot) : workspace.desired;
  return { ...workspace, snapshot, desired };
}

export async function runEdit<Done extends string, Left extends string>(
  workspace: Workspace,
  proposal: Proposal<Done, Left>,
  options: EditOptions = {},
): Promise<FinishedEdit<Done, Left>> {
  const steps: Proposal<Done, Left>[] = [];
  const released: EditNote<"released">[] = [];
  const texts = new Map<string, Uint8Array>();
  const accepted = (use: NameUse): boolean => steps.some((step) => step.accepted?.(use));
  let after = workspace;
  for (let step: typeof proposal | undefined = proposal; step; step = step.next?.(after)) {
    steps.push(step);
    await checkNewFiles(step.drafts, options.force ?? false);
    const before: Workspace = after;
    const edited = step.drafts.edited();
    for (const [file, { bytes }] of edited) texts.set(file, bytes);
    if (edited.size > 0 || step.accepted) after = await readBack(before, edited, step.accepted && accepted);
    released.push(...checkEffect(before, after, step));
    if (step.samePeople && after !== before) checkSamePeople(effectOf(before, after, null));
  }

  let known: EditEffect | undefined;
  const effect = (): EditEffect => (known ??= effectOf(workspace, after, proposal.starts ?? null));

  const judged = after !== workspace && after.rules.length > 0;
  const ruleWarnings = judged ? judgeEdit(workspace, after, effect(), options) : [];

  const files = await changedFiles(workspace, after, texts);
  if (files.length > 0 || options.refresh) files.push(...lockEdits(workspace.locks, after, accepted));
  if (options.refresh === "lock and schema") files.push(...(await schemaEdits(workspace)));
  if (!options.dryRun) await write(files, workspace, options.signal);

  const { diagnostics, omitted } = after.problems.result();
  const result: FinishedEdit<Done, Left>["result"] = {
    version: 1,
    written: !options.dryRun && files.length > 0,
    files: files.map(withPatch),
    edits: [...inOrder(steps.flatMap(({ edits }) => edits)), ...released],
    left: inOrder(steps.flatMap(({ left }) => left)),
    warnings: [...ruleWarnings, ...diagnostics],
    omittedWarnings: omitted,
  };
  return { result, after, effect, notes: [...new Set(steps.flatMap(({ notes = [] }) => notes))] };
}

async function checkNewFiles({ added }: ManifestDrafts, force: boolean): Promise<void> {
  const [manifests, tables] = [[...added.keys()].filter(isManifestName), [...added.keys()].filter(isTableName)];
  const hint = "Choose another place. To have import edit what is there, add --force.";
  await checkTargets(manifests, force, force ? "It is not a file. Move it away." : hint);
  await checkTargets(tables, false, "dimsync never replaces a table. Move it away, or leave out --tables.");
}

/** The workspace that the next run would load, with the lock that is written beside the edited files. */
async function readBack(
  before: Workspace,
  edited: EditedFiles,
  accepted: ((use: NameUse) => boolean) | undefined,
): Promise<Workspace> {
  const { snapshot } = before;
  const problems = new Problems();
  const manifests = await readEdited(
    before.manifests,
    edited,
    pathsOf({ paths: before.locks.files.flatMap(({ paths }) => paths) }),
    problems,
  );
  const lock = accepted ? lockWith(accepted, { ...before, manifests }) : before.locks.lock;
  const resolving = { ...before.resolving, lock };
  const desired = problems.errors > 0 ? [] : resolveManifests(manifests, snapshot, resolving, problems);
  const errorsOf = (each: Problems): Diagnostic[] =>
    each.errors > 0 ? each.result().diagnostics.filter(({ severity }) => severity === "error") : [];
  const old = new Set(errorsOf(before.problems).map(({ code, file }) => `${code} ${file}`));
  const fault = errorsOf(problems).find(({ code, file }) => !old.has(`${code} ${file}`));
  if (fault) throw editFailed(`${fault.file ?? "the manifests"} would have an error: ${fault.message}`, fault.hint);

  const rules = resolveRules(manifests, new PortalNames(snapshot, resolving, new Problems()), snapshot);
  const names = new PortalNames(snapshot, resolving, problems);
  return { ...before, manifests, locks: { ...before.locks, lock }, resolving, desired, rules, names, problems };
}

async function changedFiles(before: Workspace, after: Workspace, texts: Map<string, Uint8Array>): Promise<FileEdit[]> {
  const edits = Array.from(texts, async ([file, text]): Promise<FileEdit> => {
    const original = before.manifests.originals.find(({ source }) => source.file === file);
    const { real, bytes } = original ?? { real: resolve(file), bytes: await readIfFile(file) };
    return { kind: after.manifests.tables.includes(file) ? "table" : "manifest", file, real, bytes, after: text };
  });
  const changed = (await Promise.all(edits)).filter(({ bytes, after }) => !bytes || Buffer.compare(bytes, after) !== 0);
  return changed.sort((a, b) => compareText(a.file, b.file));
}

/** The edits rest on every manifest and lock that was read, so none of those may have changed. */
async function write(
  edits: FileEdit[],
  { manifests, locks }: Workspace,
  signal: AbortSignal | undefined,
): Promise<void> {
  if (signal?.aborted) throw interrupted();
  const read = manifests.originals.map(({ source, real, bytes }) => ({ file: source.file, real, bytes }));
  await writeAll(edits, [...read, ...locks.files]);
}

/** A patch is made when it is first read: the text output shows none for the lock and the schema. */
function withPatch({ file, kind, bytes, after }: FileEdit): EditedFile {
  let patch: string | undefined;
  return {
    file,
    kind,
    get patch() {
      patch ??= patchOf(file, bytes && textIn(bytes), textIn(after));
      return patch;
    },
  };
}
