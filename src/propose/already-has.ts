import { Routes } from "../effective/routes.js";
import { redundantAccess } from "../findings/redundant.js";
import {
  type Access,
  commonAccess,
  hasContent,
  hasWideScope,
  isNothing,
  type Surplus,
  sameAccess,
  surplus,
} from "../model/access.js";
import { withoutRevoked } from "../model/desired-state.js";
import { dimensionsAbove } from "../model/hierarchy.js";
import { type Holder, holderKey } from "../model/holder.js";
import { accessOf, holdingsOn } from "../model/live-state.js";
import { byName, label, type Named } from "../model/named.js";
import { fileAndLine, isInTable } from "../model/place.js";
import { type DeclaredItem, wayWords } from "../model/route.js";
import { firstFew } from "../model/words.js";
import type { Workspace } from "../resolve/workspace.js";
import { type GrantRequest, periodOf } from "./grant-requests.js";
import { accessDuring, asApplied, grantsTo, isManaged, liveAccess, runsDuring, visibleAccess } from "./outcomes.js";
import { desiredOn } from "./proposal.js";

/** Whether a grant is needed at all, and whether a group would do instead. */

/** The portal as an apply of the manifests would leave it, with its routes. */
export function appliedRoutes(workspace: Workspace): Routes {
  return new Routes(asApplied(workspace), workspace.desired);
}

/** What a holder's own grants give for the whole time that is asked for. Access that no manifest manages has no end. */
export function ownAccess(holder: Holder, { dimension, terms }: GrantRequest, workspace: Workspace): Access | null {
  const desired = desiredOn(workspace, dimension);
  const { from, until } = periodOf(terms, workspace.snapshot.time);
  const kept = keptLive(holder, dimension, workspace);
  return kept ?? accessDuring(grantsTo(holder, desired), from, until);
}

/** The live access that a holder keeps only because no grant names it. */
export function keptLive(holder: Holder, dimension: number, workspace: Workspace): Access | null {
  const desired = desiredOn(workspace, dimension);
  const isNamed = desired?.holders.get(holderKey(holder))?.grants.length;
  if (isNamed || (desired?.ownership.manage === "all" && isManaged(holder, desired))) return null;
  const live = visibleAccess(workspace, dimension, liveAccess(workspace, dimension, holder));
  return live && withoutRevoked(live, desired?.revoked.get(holderKey(holder)));
}

/** How the holder has the access already, and for as long, as the end of a sentence. Null if they do not. */
export function alreadyHas(holder: Holder, request: GrantRequest, workspace: Workspace, routes: Routes): string | null {
  const { dimension, access, terms } = request;
  const missing = surplus(access, ownAccess(holder, request, workspace));
  if (isNothing(missing)) return ownGrantWords(holder, request, workspace);
  if (holder.kind === "group") return null;
  const [exemption] = routes.exemptions(holder.id);
  if (exemption && !missing.edit) return wayWords(exemption);
  if (inheritsForLongEnough(holder, missing, request, workspace, routes)) return "by inheritance";

  const origins = [{ file: "", line: 0, reason: null, expires: terms.expires, expired: false }];
  const item = (what: DeclaredItem["what"], values: Named[] = []): DeclaredItem => ({
    what,
    values,
    status: "declared",
    origins,
  });
  const items = [
    ...(missing.scope === "all" || missing.scope === "inherited" ? [item(missing.scope)] : []),
    ...missing.values.map((id) => item("values", [workspace.snapshot.directory.values(dimension).named(id)])),
    ...(missing.edit ? [item("edit")] : []),
  ];
  const covered = redundantAccess(routes)({ holder, items }, dimension);
  return covered.items.length === items.length ? `through ${covered.groups.map(label).join(" and ")}` : null;
}

/** A table can lose a row at any time, so whoever relies on one should know. */
function ownGrantWords(holder: Holder, { dimension, access }: GrantRequest, workspace: Workspace): string {
  const row = grantsTo(holder, desiredOn(workspace, dimension)).find(
    (grant) => isInTable(grant.place) && !grant.expired && hasContent(commonAccess(grant, access) as Access),
  );
  return row ? `by the table's row at ${fileAndLine(row.place)}` : "by a direct grant";
}

/** The person's own grant of `inherited` brings the values, and no grant that it may depend on ends too soon. */
function inheritsForLongEnough(
  holder: Holder,
  missing: Surplus,
  request: GrantRequest,
  workspace: Workspace,
  routes: Routes,
): boolean {
  if (missing.edit || hasWideScope(missing) || ownAccess(holder, request, workspace)?.scope !== "inherited")
    return false;
  const { hierarchy, membership, time } = workspace.snapshot;
  const { from, until } = periodOf(request.terms, time);
  const inherited = routes
    .of(holder.id, request.dimension)
    .flatMap(({ via, values }) => (via === "direct" ? values : []));
  const above = dimensionsAbove(hierarchy, request.dimension).flatMap((id) =>
    membership.holdersOf(holder.id).flatMap((each) => grantsTo(each, desiredOn(workspace, id))),
  );
  return (
    missing.values.every((value) => inherited.some(({ id }) => id === value)) &&
    above.every((grant) => grant.expired || grant.starts !== undefined || runsDuring(grant, from, until))
  );
}

/** Mentions the groups that give exactly what some users are about to be given directly. */
export function groupAdvice({ dimension, holders, access }: GrantRequest, routes: Routes): string[] {
  const { live, directory, membership } = routes.access.snapshot;
  const users = holders.filter(({ kind }) => kind === "user");
  const groups = [...holdingsOn(live, dimension).values()]
    .filter((holding) => holding.kind === "group" && sameAccess(accessOf(holding), access))
    .filter(({ id }) => users.some((user) => !membership.groupsOf(user.id).has(id)))
    .map(({ id }) => directory.group.named(id));
  if (groups.length === 0) return [];
  const which =
    groups.length === 1
      ? `The group ${label(groups[0] as Named)} gives`
      : `The groups ${firstFew(groups.sort(byName), 5, label)} give`;
  const where = label(directory.dimension.named(dimension));
  return [`${which} exactly this on ${where}. You could add ${firstFew(users, 5, label)} there in the portal instead.`];
}
