import type { GrantTerms } from "../edit/rewrite-grants.js";
import { type Access, sumAccess } from "../model/access.js";
import { groupBy } from "../model/collections.js";
import type { Grant } from "../model/desired-state.js";
import { failure } from "../model/diagnostic.js";
import type { Holder } from "../model/holder.js";
import { byName, label } from "../model/named.js";
import { knownDimensions } from "../model/snapshot.js";
import { counted, shortTime } from "../model/words.js";
import type { Workspace } from "../resolve/workspace.js";
import { grantsTo, isManaged, liveAccess, runsDuring, visibleAccess } from "./outcomes.js";
import { desiredOn } from "./proposal.js";
import type { Selectors } from "./selectors.js";
import { distinctHolders, holderNamed, holderNames, selectedAccess, selectedDimensions } from "./selectors.js";

/** Works out what `grant` is asked for. */

/** One access for some holders, with its reason and dates. */
export interface GrantRequest {
  dimension: number;
  holders: Holder[];
  access: Access;
  terms: GrantTerms;
}

interface Requests {
  requests: GrantRequest[];
  notes: string[];
}

export function grantRequests(
  workspace: Workspace,
  selectors: Selectors & { like?: string | undefined },
  terms: GrantTerms,
): Requests {
  const { snapshot } = workspace;
  const { directory } = snapshot;
  const holders = distinctHolders(holderNames(selectors).map(({ kind, name }) => holderNamed(directory, kind, name)));
  if (holders.length === 0) throw failure("usage", "Say who gets the access", "Give --user or --group.");
  const dimensions = selectedDimensions(selectors, snapshot);

  if (selectors.like !== undefined) {
    if (selectors.values || selectors.scope || selectors.edit) {
      throw failure("usage", "--like copies what another user has, so it takes no --value, --scope or --edit");
    }
    return copiedFrom(holderNamed(directory, "user", selectors.like), holders, dimensions, terms, workspace);
  }
  const requests = (dimensions ?? []).flatMap((dimension) => {
    const access = selectedAccess(selectors, directory, dimension);
    return access ? { dimension, holders, access, terms } : [];
  });
  if (requests.length > 0) return { requests, notes: [] };
  throw failure("usage", "Say which access to give", "Give --dimension with --value or --scope, or give --like.");
}

/** A copy ends when the original does, or sooner. The original's reason is about someone else, and is not copied. */
function copiedFrom(
  model: Holder,
  holders: Holder[],
  dimensions: number[] | null,
  terms: GrantTerms,
  workspace: Workspace,
): Requests {
  const { snapshot } = workspace;
  const { from, until } = periodOf(terms, snapshot.time);
  const reason = terms.reason ?? `The same access as ${label(model)}`;
  const requests = (dimensions ?? knownDimensions(snapshot)).flatMap((dimension) => {
    const desired = desiredOn(workspace, dimension);
    const live = liveAccess(workspace, dimension, model);
    const grants: (Access & Pick<Grant, "expires">)[] = isManaged(model, desired)
      ? grantsTo(model, desired).filter((grant) => runsDuring(grant, from, from))
      : live
        ? [{ ...live, expires: null }]
        : [];
    const byEnd = groupBy(grants, ({ expires }) => Math.min(expires ?? Infinity, until ?? Infinity));
    return [...byEnd].flatMap(([end, same]): GrantRequest[] => {
      const sum = visibleAccess(workspace, dimension, sumAccess(same));
      const expires = end === Infinity ? null : shortTime(end);
      if (!sum) return [];
      const access = { scope: sum.scope, edit: sum.edit, values: sum.values };
      return [{ dimension, holders, access, terms: { ...terms, reason, expires } }];
    });
  });

  const groups = [...snapshot.membership.groupsOf(model.id)].map(snapshot.directory.group.named).sort(byName);
  const notes = [
    requests.length === 0 && `${label(model)} has no direct grants to copy.`,
    groups.length > 0 &&
      `${label(model)} is also in ${counted(groups.length, "group")}: ${groups.map(label).join(", ")}. dimsync does not manage membership, so add people to groups in the portal.`,
  ];
  return { requests, notes: notes.filter((note) => note !== false) };
}

/** In milliseconds since the epoch. An `until` of null is for good. */
export function periodOf({ starts, expires }: GrantTerms, now: number): { from: number; until: number | null } {
  return { from: starts ? Date.parse(starts) : now, until: expires === null ? null : Date.parse(expires) };
}
