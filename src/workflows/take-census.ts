import { existsSync } from "node:fs";
import type { Census } from "../effective/census.js";
import type { Catalog } from "../model/catalog.js";
import { memoize } from "../model/collections.js";
import type { DesiredState } from "../model/desired-state.js";
import { DimsyncError, failure } from "../model/diagnostic.js";
import type { Directory } from "../model/directory.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { Membership } from "../model/membership.js";
import { byName, label, type Named } from "../model/named.js";
import { Problems } from "../model/problems.js";
import { firstFew } from "../model/words.js";
import { orThrow, type PortalReader, Refusal } from "../portal/reader.js";
import type { AccessList } from "../portal/wire-access.js";
import { findNamed } from "../resolve/find-named.js";
import { portalNames } from "../resolve/portal-names.js";
import { resolve } from "../resolve/resolve.js";
import { crossCheck } from "./cross-check.js";
import { type ManifestOptions, type PortalOptions, pathsOf } from "./options.js";
import { readManifests } from "./read-manifests.js";
import { survey } from "./survey.js";

export interface CensusOptions extends PortalOptions, ManifestOptions {}

type ReadAccess = (dimension: number) => Promise<AccessList | Refusal>;

/**
 * Reads who holds what, but for the portal's computed answers. Every dimension's rows are read even for a question
 * about one, because what a person inherits depends on the others.
 */
export async function takeCensus(reader: PortalReader, options: CensusOptions): Promise<Census> {
  const access: ReadAccess = memoize((id: number) => reader.access(id));
  const chosen = (list: Catalog): number[] =>
    (options.dimensions ?? []).map((name) => findNamed("dimension", list, name));
  const needed = (list: Catalog): Promise<number[]> => readable([...chosen(list), ...idsOf(list)], access);
  const surveyed = await survey(reader, { needed });
  const { live, directory: listed } = surveyed;

  const asked = chosen(listed.dimension);
  const wanted = [...new Set(asked.length > 0 ? asked : [...idsOf(listed.dimension), ...live.keys()])];
  // Only an Admin may list users, and only an Admin's empty mapping list is sure to mean that nobody has access.
  const doubtful = listed.user.refusal === null ? [] : wanted.filter((id) => holdingsOn(live, id).size === 0);
  const open = await readable(doubtful, access);
  const closed = doubtful.filter((id) => !open.includes(id));
  const ids = wanted.filter((id) => !closed.includes(id));
  const named = (some: number[]): Named[] => some.map(listed.dimension.named).sort(byName);
  if (closed.length > 0 && (asked.length > 0 || ids.length === 0)) throw cannotRead(named(closed));

  const [{ directory, accessLists }, members] = await Promise.all([
    crossCheck(reader, surveyed, ids),
    reader.membership(),
  ]);
  const list = async (id: number): Promise<AccessList> => accessLists.get(id) ?? orThrow(await access(id));
  const membership = members instanceof Refusal ? piecedTogether(await Promise.all(ids.map(list))) : members;
  const now = Date.now();
  const dimensions = named(ids);
  const missing = gapsOf(directory, dimensions, named(closed), members instanceof Refusal);
  const desired = await declared(options, { directory, live, now, only: new Set(ids) }, missing);
  const whole = members === membership && listed.user.refusal === null;
  return {
    portal: reader.url,
    now,
    dimensions,
    directory,
    live,
    membership,
    whole,
    desired,
    computed: new Map(),
    missing,
  };
}

function idsOf(list: Catalog): number[] {
  return Array.from(list.all(), ({ id }) => id);
}

async function readable(ids: number[], access: ReadAccess): Promise<number[]> {
  const lists = await Promise.all(ids.map((id) => access(id)));
  return ids.filter((_, at) => !(lists[at] instanceof Refusal));
}

function cannotRead(dimensions: Named[]): DimsyncError {
  const hint = "Use an Admin's credentials, or those of a Power User who can edit the dimension.";
  return failure(
    "portal-refused",
    `This account cannot read who has access to ${firstFew(dimensions, 5, label)}`,
    hint,
  );
}

/** `dimension/access` names the groups through which each person has access, which is all the membership that counts. */
function piecedTogether(lists: AccessList[]): Membership {
  const people = lists.flatMap((list) => list.people);
  return new Membership(people.flatMap(({ user, groups }) => groups.map(({ id }) => ({ user: user.id, group: id }))));
}

function gapsOf(directory: Directory, dimensions: Named[], closed: Named[], noMembers: boolean): string[] {
  const gaps = [
    closed.length > 0 && `This account cannot read who has access to ${firstFew(closed, 20, label)}.`,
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
  ];
  return gaps.filter((gap) => gap !== false);
}

interface Against {
  directory: Directory;
  live: LiveState;
  now: number;
  only: ReadonlySet<number>;
}

/** Manifests that nobody asked for must not stand between someone and an answer, so their faults are only noted. */
async function declared(options: ManifestOptions, against: Against, missing: string[]): Promise<DesiredState | null> {
  const paths = pathsOf(options);
  const asked = paths === options.paths;
  if (!asked && !paths.some((path) => existsSync(path))) return null;
  const { directory, live, now, only } = against;
  const problems = new Problems();
  const { entries } = await readManifests(paths, problems, options.signal);
  const names = portalNames(directory, live, true, problems);
  const desired = problems.errors > 0 ? [] : resolve(entries, { names, now, problems, only });
  if (asked) problems.throwIfErrors();
  if (problems.errors === 0) return desired;
  const { message } = new DimsyncError(problems.result().diagnostics);
  missing.push(
    `The manifests in ${paths.join()} have errors, so nothing is said of what declares a grant. The first: ${message}.`,
  );
  return null;
}
