/**
 * What `tidy` does about each name that the portal and the lock disagree on. Anyone may edit a lock, so a name is made
 * to mean another id only where that gives nobody anything, or where a person has accepted it.
 */

import type { NameEdit } from "../edit/name-edits.js";
import { keyOf, type Spelling } from "../manifest/lock.js";
import type { Catalog } from "../model/catalog.js";
import { groupBy } from "../model/collections.js";
import { holderOf } from "../model/directory.js";
import { noteAt, type TidyResult } from "../model/edit-result.js";
import { ignoredUnder } from "../model/ownership.js";
import { isInTable, type Place } from "../model/place.js";
import { quoted } from "../model/words.js";
import { match } from "../resolve/match.js";
import { meantId, type NameStates } from "../resolve/name-states.js";
import type { NameUse } from "../resolve/name-uses.js";
import type { Workspace } from "../resolve/workspace.js";
import { entriesOn, statesOf } from "./proposal.js";
import { holdsGrantBack, type Lack, lacksOf, wouldGive } from "./rename-gains.js";
import { isSpelt, spoken } from "./spelling.js";

export interface TidiedNames extends Pick<TidyResult, "edits" | "left"> {
  changes: NameEdit[];
  /** Whether the lock is to record whoever has this name today. */
  settled(use: NameUse): boolean;
  /** The uses that were accepted, and so may give access. */
  accepted: NameUse[];
  /** The names to accept for which nothing waits. */
  strays: string[];
}

/** Every use of one spelling, which has one line in the lock. */
type Name = [NameUse, ...NameUse[]];

interface NameRequest {
  accept: readonly string[];
  /** The lock's lines on which the two sides of a merge differ. */
  conflicts: ReadonlySet<string>;
  /** False for a use that this run leaves out. It still has a say in what the lock records. */
  isEditable(use: NameUse): boolean;
}

export function tidyNames(
  uses: readonly NameUse[],
  read: Workspace,
  { accept, conflicts, isEditable }: NameRequest,
): TidiedNames {
  const states = statesOf(read);
  const found = [
    ...groupBy(
      uses.filter(({ state }) => "newcomers" in state),
      (use) => lineKey(use),
    ).values(),
  ] as Name[];
  const spellingFor = ([use]: Name): Spelling => newSpelling(use, states.catalog(use.subject, use.dimension));
  const lacks = found.length > 0 ? lacksOf(read) : new Map<Place, Lack[]>();
  const holdsBack = holdsGrantBack(read, states);
  const gives = (name: Name): boolean => holdsBack(name[0]) || name.some((use) => wouldGive(use, lacks));
  const asked = accept.map((text) => acceptedAs(text, found, spellingFor, gives));
  const answers = new Map(asked.flat());
  const names = found.map((name) => (answers.get(name) === "newcomer" ? (name.map(forNewcomer) as Name) : name));
  const accepted = new Set(names.filter((_, at) => answers.has(found[at] as Name)));
  const disputed = names.flat();

  /** Why a use stays as it is. */
  const waiting = new Map<NameUse, string>();
  for (const name of names) {
    const merged = conflicts.has(lineKey(name[0])) ? whyMergeWaits(name[0]) : null;
    const why = accepted.has(name) ? null : (merged ?? whyWait(name, spellingFor(name), gives));
    for (const use of name) {
      const own = why ?? (accepted.has(name) ? null : whyExemptionWaits(use, spellingFor(name), lacks));
      if (own) waiting.set(use, own);
    }
  }
  const stays = (use: NameUse): boolean =>
    waiting.has(use) || ((isInTable(use.reference) || !isEditable(use)) && use.state.state !== "taken");
  holdClashes(names.filter(isRenamed), disputed, spellingFor, stays, waiting);

  const result: TidiedNames = {
    changes: [],
    edits: [],
    left: [],
    settled: () => false,
    accepted: [...accepted].flat(),
    strays: [],
  };
  const settled = new Set<string>();
  for (const name of names) {
    for (const use of name.filter(isEditable)) {
      const why = waiting.get(use);
      if (why) result.left.push(noteAt("needs-accept", use.reference, why));
      else
        for (const spelling of carryOut(use, spellingFor([use]), read, states, result))
          settled.add(lineKey(use, spelling));
    }
  }
  for (const use of disputed.filter(stays)) settled.delete(lineKey(use));
  const strays = accept.filter((_, at) => asked[at]?.length === 0);
  return { ...result, strays, settled: (use) => settled.has(lineKey(use)) };
}

/**
 * What `--accept TEXT` says. A renamed one's new name or its id follows the rename. The name as the manifests have it means
 * whoever has it today, except for a value or a dimension whose rename is what waits to be accepted.
 */
function acceptedAs(
  text: string,
  names: readonly Name[],
  spellingFor: (name: Name) => Spelling,
  gives: (name: Name) => boolean,
): [Name, "rename" | "newcomer"][] {
  const id = Number(/^id:\s*(\d+)$/.exec(text)?.[1]);
  const newcomersOf = ([{ state }]: Name): number[] => ("newcomers" in state ? state.newcomers : []);
  const byOldName = names.filter(([{ reference }]) => isSpelt(reference, text));
  if (byOldName.length > 0) {
    const isHolder = ([{ subject }]: Name): boolean => subject === "user" || subject === "group";
    const isReused = (name: Name): boolean =>
      newcomersOf(name).length === 1 && spoken(spellingFor(name)) !== spoken(name[0].reference);
    return byOldName.map((name) => [name, isReused(name) && (isHolder(name) || !gives(name)) ? "newcomer" : "rename"]);
  }
  const renamed = names.filter(
    (name) => isRenamed(name) && (isSpelt(spellingFor(name), text) || meantId(name[0].state) === id),
  );
  if (renamed.length > 0) return renamed.map((name) => [name, "rename"]);
  return names.filter((name) => newcomersOf(name).join() === String(id)).map((name) => [name, "newcomer"]);
}

/** Where the name restricts or is ignored, it goes on to cover its old owner too. */
function forNewcomer(use: NameUse): NameUse {
  return use.state.state === "renamed" && !protects(use) ? { ...use, state: { ...use.state, state: "taken" } } : use;
}

function lineKey({ subject, dimension, reference }: NameUse, spelling: Spelling = reference): string {
  return keyOf({ subject, dimension, spelling });
}

function isRenamed([{ state }]: Name): boolean {
  return state.state === "renamed";
}

/** The same form with the portal's present words, and an id where those could mean something else. */
function newSpelling({ reference, state, subject }: NameUse, catalog: Catalog, newcomer?: number): Spelling {
  const id = newcomer ?? ("newcomers" in state && state.state === "taken" ? state.newcomers[0] : meantId(state));
  const entry = catalog.get(id ?? Number.NaN);
  if (!entry) return reference;
  const spelling: Spelling = {};
  for (const field of ["name", "key", "email"] as const) {
    const text = state.state === "taken" ? reference[field] : entry[field];
    if (reference[field] !== undefined && text?.trim()) spelling[field] = text;
  }
  const found = match(catalog, spelling);
  // Under `ignore` and in rules, a holder's name with a star would be a pattern.
  const starred = (subject === "user" || subject === "group") && spelling.name?.includes("*");
  return reference.id === undefined && "id" in found && found.id === id && !starred
    ? spelling
    : { ...spelling, id: entry.id };
}

function isRenamedIntoIgnore({ owner, role, subject, state }: NameUse, workspace: Workspace): boolean {
  const id = meantId(state);
  if (role !== "grants" || !("entry" in owner) || id === null || (subject !== "user" && subject !== "group"))
    return false;
  const holder = holderOf(workspace.snapshot.directory, { kind: subject, id });
  return workspace.desired.some(
    ({ dimension, ownership: { gone: _, ...written } }) =>
      entriesOn(workspace, dimension.id).includes(owner.entry) && ignoredUnder(written)(holder),
  );
}

function protects({ role }: NameUse): boolean {
  return role === "restricts" || role === "ignores";
}

/** Where another has a renamed one's name, only an id is sure to say which of the two is meant. */
function toAccept({ reference, state }: NameUse): string {
  if (state.state !== "renamed" || state.newcomers.length === 0)
    return `run dimsync tidy --accept ${quoted(spoken(reference))}`;
  const newcomer =
    state.newcomers.length === 1 ? `. For the one that has the name now, accept id:${state.newcomers[0]}` : "";
  return `run dimsync tidy --accept id:${state.locked}${newcomer}`;
}

function whyMergeWaits(use: NameUse): string {
  const differs = `The two sides of the merge give the ${use.subject} ${quoted(spoken(use.reference))} different ids`;
  return `${differs}, so it keeps the earlier one for now. To ${use.state.state === "renamed" ? "follow that one's rename" : "let it mean whoever has it today"}, ${toAccept(use)}.`;
}

function renaming({ subject, reference }: NameUse, spelling: Spelling): string {
  const isShared = spelling.id !== undefined && spoken(spelling) === spoken(reference);
  return `The ${subject} ${quoted(spoken(reference))} is now ${isShared ? `written with its id, ${spelling.id}` : quoted(spoken(spelling))}`;
}

function whyWait(name: Name, spelling: Spelling, gives: (name: Name) => boolean): string | null {
  const [use] = name;
  const { state, subject, reference } = use;
  if (!("newcomers" in state) || state.state === "gone") return null;
  if (state.state === "taken") {
    if (name.every(protects)) return null;
    const taken = `The ${subject} ${quoted(spoken(reference))} is gone, and another has that name now`;
    return `${taken}. Delete the name or, if it is meant for the newcomer, ${toAccept(use)}.`;
  }
  if (gives(name)) {
    return `${renaming(use, spelling)}, and following that would give access that is not there today. If that is right, ${toAccept(use)}.`;
  }
  // A list can keep both names. A rule has room for one dimension, and a value for one parent.
  const single = (each: NameUse): boolean => each.role === "hierarchy" || (subject === "dimension" && protects(each));
  if (state.newcomers.length === 0 || !name.some(single)) return null;
  return `${renaming(use, spelling)}, and another has its old name. To follow the rename, ${toAccept(use)}.`;
}

/** An exemption moves unasked only where no grant is waiting that a rule might refuse, and nobody has the old name. */
function whyExemptionWaits(use: NameUse, spelling: Spelling, lacks: ReadonlyMap<Place, Lack[]>): string | null {
  const { role, state, subject } = use;
  if (role !== "exempts" || state.state !== "renamed") return null;
  const mayReach = ({ holder }: Lack): boolean =>
    subject === "group" || holder.kind === "group" || holder.id === state.locked;
  if (state.newcomers.length === 0 && ![...lacks.values()].some((each) => each.some(mayReach))) return null;
  return `${renaming(use, spelling)}, and following that would exempt it from a rule. If that is right, ${toAccept(use)}.`;
}

/** A new name that still stands elsewhere for its former owner would be read as that one's. */
function holdClashes(
  renamed: Name[],
  disputed: readonly NameUse[],
  spellingFor: (name: Name) => Spelling,
  stays: (use: NameUse) => boolean,
  waiting: Map<NameUse, string>,
): void {
  for (let before = -1; waiting.size > before; ) {
    before = waiting.size;
    const standing = new Set(disputed.filter(stays).map((use) => lineKey(use)));
    for (const name of renamed) {
      const spelling = spellingFor(name);
      if (!standing.has(lineKey(name[0], spelling))) continue;
      const why = `${renaming(name[0], spelling)}, a name that still stands for another here. Settle that one first.`;
      for (const use of name.filter((each) => !waiting.has(each))) waiting.set(use, why);
    }
  }
}

/** Returns the spellings that now mean whoever has them today. */
function carryOut(
  use: NameUse,
  spelling: Spelling,
  read: Workspace,
  states: NameStates,
  result: TidiedNames,
): Spelling[] {
  const { subject, reference, state } = use;
  const what = `${subject} ${quoted(spoken(reference))}`;
  const leave = (kind: "kept" | "table-row", message: string): [] => {
    result.left.push(noteAt(kind, reference, message));
    return [];
  };
  const change = (kind: "renamed" | "accepted" | "gone", message: string, becomes: Spelling[]): Spelling[] => {
    if (!isInTable(reference)) result.changes.push({ ...use, becomes });
    result.edits.push(noteAt(kind, reference, message));
    return becomes;
  };
  if (state.state === "taken") return change("accepted", `The ${what} now means the newcomer of that name`, [spelling]);
  if (state.state === "gone") {
    // An entry under `revoked` goes in a later step, once no table names it.
    if ("revoked" in use.owner) return [];
    if (use.role === "restricts") return leave("kept", `The ${what} is gone. It stays here, in case it comes back.`);
    if (isInTable(reference)) return leave("table-row", `The ${what} is gone. Take it out of this row.`);
    const unsure = read.desired.some(({ withheld }) => withheld.some(({ cause }) => cause === "unknown-parent"));
    if (use.under && unsure)
      return leave("kept", `The ${what} is gone. It stays while some values have no known parent.`);
    return change("gone", `Removed the ${what}, which is gone`, []);
  }
  if (isInTable(reference)) return leave("table-row", `${renaming(use, spelling)}. Write that in this row.`);
  if (
    "hierarchy" in use.owner &&
    spelling.id !== undefined &&
    use.owner.hierarchy.links.some(({ parent }) => parent === reference)
  ) {
    const shared = `The ${what} now shares the name ${quoted(spoken(spelling))} with another`;
    return leave("kept", `${shared}. A parent needs a name of its own: rename it in the portal.`);
  }
  if (isRenamedIntoIgnore(use, read)) {
    return leave(
      "kept",
      `${renaming(use, spelling)}, which "ignore" covers. Take it out of this grant, or out of "ignore".`,
    );
  }
  const keepsBoth = protects(use) && subject !== "dimension" && reference.id === undefined;
  const newcomers = keepsBoth && "newcomers" in state ? state.newcomers : [];
  if (newcomers.length === 0) return change("renamed", renaming(use, spelling), [spelling]);
  const catalog = states.catalog(subject, use.dimension);
  const others = "id" in match(catalog, reference) ? [reference] : newcomers.map((id) => newSpelling(use, catalog, id));
  return change("renamed", `${renaming(use, spelling)}. Another has the old name, so both stand here`, [
    ...others,
    spelling,
  ]);
}
