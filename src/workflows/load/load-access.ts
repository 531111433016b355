import type { Catalog } from "../../model/catalog.js";
import { ascending } from "../../model/collections.js";
import { failure } from "../../model/diagnostic.js";
import { HOLDER_KINDS } from "../../model/holder.js";
import { byName, label, type Named } from "../../model/named.js";
import { hasRowsOf, knownDimensions, type Snapshot } from "../../model/snapshot.js";
import { counted, firstFew } from "../../model/words.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import type { ManifestOptions, SourceOptions } from "../options.js";
import type { Question } from "./ask-portal.js";
import { malformedInUse } from "./malformed-in-use.js";
import { type Declared, type DeclaredOptions, readDeclared } from "./read-declared.js";
import { dimensionIds } from "./read-lists.js";
import type { SnapshotSource } from "./snapshot-source.js";

export interface AccessOptions extends SourceOptions, ManifestOptions, DeclaredOptions {}

export interface PortalAccess extends Declared {
  /** The dimensions in question, by name. */
  dimensions: Named[];
}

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
  const listed = await source.readAll(chosen, malformed);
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

  const ids = dimensions.map(({ id }) => id);
  const { snapshot, ...declared } = await readDeclared(source, listed, options);
  const leftOut = malformed.leftOut(listed.directory.dimension).map(({ message }) => `${message}.`);
  const missing = [...new Set([...leftOut, ...gapsOf(snapshot, dimensions, closed), ...snapshot.missing])];
  return {
    snapshot: await source.withAnswers({ ...snapshot, missing }, question(snapshot, ids)),
    dimensions,
    ...declared,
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
