import { schemaLineSplices } from "../../edit/editor-schema.js";
import { ManifestDrafts } from "../../edit/manifest-drafts.js";
import { editNames } from "../../edit/name-edits.js";
import { rewriteGrants } from "../../edit/rewrite-grants.js";
import { inOrder, type TidyResult } from "../../model/edit-result.js";
import { quoted } from "../../model/words.js";
import { usesOf } from "../../resolve/name-uses.js";
import { checkFlags, checkPortalOptions } from "../check-options.js";
import { loadWorkspace } from "../load/load-workspace.js";
import { withSource } from "../load/snapshot-source.js";
import { type ManifestOptions, type PortalOptions, pathsOf } from "../options.js";
import { checkSamePlan, grantOf, neededEmpty } from "./same-plan.js";
import { isDisabled, tidyGrants } from "./tidy-grants.js";
import { tidyNames } from "./tidy-names.js";
import { unknownNames } from "./unknown-names.js";
import {
  editedDimension,
  patchesOf,
  readBack,
  schemaEdits,
  schemaPathFrom,
  statesOf,
  writeEdits,
} from "./write-edits.js";

export interface TidyOptions extends ManifestOptions, Omit<PortalOptions, "dimensions"> {
  /** Writes nothing. */
  check?: boolean | undefined;
  /** Also takes disabled users out of the grants. */
  disabled?: boolean | undefined;
  /** Also removes what a table grants too. */
  repeats?: boolean | undefined;
  /** Names to follow, or to let mean a newcomer, although that gives access. */
  accept?: readonly string[] | undefined;
}

/** The result's notes say more about these than a warning does. */
const TOLD_IN_NOTES =
  /^(?:unknown-(?:dimension|group|user|value)|ambiguous-name|reference-mismatch|renamed|name-taken|name-gone)$/;

/** Follows renames, removes gone names and ended grants, and writes the lock and the editor's schema. */
export async function tidy(options: TidyOptions): Promise<TidyResult> {
  const { check, ...others } = options ?? {};
  checkPortalOptions(options && others);
  checkFlags({ check });
  const { connection, signal, disabled = false, repeats = false, accept = [] } = options;
  const paths = pathsOf(options);
  const read = await withSource(options, (source) =>
    loadWorkspace(source, { connection, paths, signal, lenient: true }),
  );
  const { snapshot, manifests, problems } = read;
  problems.throwIfErrors();
  const states = statesOf(read);
  const uses = usesOf(manifests, states, snapshot.hierarchy).names;
  const drafts = new ManifestDrafts(manifests);

  const names = tidyNames(uses, read, states, accept);
  const unknown = unknownNames(uses, read, states);
  editNames(drafts, [...names.changes, ...unknown.changes], neededEmpty(read));
  const unsure = new Set(
    uses.flatMap(
      ({ subject, state, owner }) =>
        (subject === "value" && state.state === "unresolved" && grantOf(owner)?.place) || [],
    ),
  );
  const grants = read.desired.map((desired) => {
    const tidied = tidyGrants(desired, { snapshot, disabled, repeats, unsure });
    rewriteGrants(tidied.rewrites, editedDimension(desired, read, states, drafts));
    return tidied;
  });
  for (const { source } of manifests.originals) {
    const splices = schemaLineSplices(source.text, schemaPathFrom(source.file, read.locks));
    if (splices.length > 0) drafts.file(source).splices.push(...splices);
  }

  const after = await readBack(read, drafts, { paths, lenient: true, accepted: names.settled });
  const released = checkSamePlan(read, after, names.accepted, (holder) => disabled && isDisabled(holder, snapshot));
  const edits = [...after.edits, ...(await schemaEdits(read.locks, snapshot))];
  if (!check) await writeEdits(edits, read, signal);

  for (const name of names.strays) {
    after.problems.warn(
      "usage",
      null,
      `Nothing waits to be accepted as ${quoted(name)}`,
      "Give the name as the manifest has it.",
    );
  }
  const { diagnostics, omitted } = after.problems.result();
  return {
    version: 1,
    written: !check && edits.length > 0,
    files: patchesOf(edits),
    edits: [...inOrder([names, unknown, ...grants].flatMap((part) => part.edits)), ...released],
    left: inOrder([names, unknown, ...grants].flatMap((part) => part.left)),
    warnings: diagnostics.filter(({ code }) => !TOLD_IN_NOTES.test(code)),
    omittedWarnings: omitted,
  };
}
