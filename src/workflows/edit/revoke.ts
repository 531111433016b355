import { hasContent, surplus } from "../../model/access.js";
import type { RemainingRoute, RevokeResult } from "../../model/edit-result.js";
import { holderLabel } from "../../model/holder.js";
import { label } from "../../model/named.js";
import { appliedRoutes } from "../../propose/already-has.js";
import { partWords } from "../../propose/check-effect.js";
import { termsOf } from "../../propose/dates.js";
import { liveAccess, outcomesOn } from "../../propose/outcomes.js";
import { remainingRoutes, remainingViolations } from "../../propose/remaining-routes.js";
import { proposeRevoke } from "../../propose/revoke.js";
import type { RevokeRequest } from "../../propose/revoke-requests.js";
import { checkRevokeSelectors, revokeRequests, ruleNamed, violationsOf } from "../../propose/revoke-requests.js";
import type { RevokeSelectors } from "../../propose/selectors.js";
import type { Workspace } from "../../resolve/workspace.js";
import { checkSourceOptions, KINDS } from "../check-options.js";
import { withSource } from "../load/snapshot-source.js";
import type { AccessEditOptions } from "../options.js";
import { confirmDimensions, destinationOf, loadForAccessEdit, runAccessEdit, SELECTOR_KINDS } from "./edit-access.js";

export interface RevokeOptions extends AccessEditOptions, RevokeSelectors {}

const REASON_NOT_KEPT =
  "A deleted grant leaves no place for the reason, so put it in the commit message or the pull request.";

/** Takes access out of the manifests, and tells by which routes it would remain. It writes nothing to the portal. */
export async function revoke(options: RevokeOptions): Promise<RevokeResult> {
  checkSourceOptions(options, { ...SELECTOR_KINDS, everything: KINDS.FLAG, rule: KINDS.TEXT });
  checkRevokeSelectors(options);
  const terms = termsOf(options, Date.now());
  const { workspace, asked } = await withSource(options, async (source) => {
    const workspace = await loadForAccessEdit(source, options);
    const asked = revokeRequests(workspace, options, terms);
    await confirmDimensions(source, workspace, asked.requests);
    return { workspace, asked };
  });
  const { result, after } = await runAccessEdit(
    workspace,
    proposeRevoke(workspace, asked, destinationOf(workspace)),
    options,
  );

  const found =
    options.rule === undefined
      ? remainingRoutes(asked.requests, appliedRoutes(after))
      : remainingViolations(violationsOf(ruleNamed(after, options.rule), after));
  const isDisabled = ({ holder }: RemainingRoute): boolean =>
    options.rule === undefined &&
    holder.kind === "user" &&
    after.snapshot.directory.user.get(holder.id)?.disabled === true;
  const notes = [
    ...result.notes,
    ...(options.reason && result.edits.some(({ kind }) => kind === "removed" || kind === "narrowed")
      ? [REASON_NOT_KEPT]
      : []),
    ...(result.edits.length === 0 ? pendingNotes(asked.requests, after) : []),
    ...found
      .filter(isDisabled)
      .map(({ holder, advice }) => `${label(holder)} is disabled, and would have access again once enabled. ${advice}`),
  ];
  return { ...result, notes: [...new Set(notes)], remaining: found.filter((each) => !isDisabled(each)) };
}

/** Access that the manifests no longer give is still there until the next apply. */
function pendingNotes(requests: readonly RevokeRequest[], workspace: Workspace): string[] {
  return requests.flatMap(({ dimension, holder }) => {
    const lost = surplus(liveAccess(workspace, dimension, holder), outcomesOn(workspace, dimension)(holder));
    const { directory } = workspace.snapshot;
    const what = `${partWords(lost, directory.values(dimension))} on ${label(directory.dimension.named(dimension))}`;
    return hasContent(lost)
      ? `The ${holderLabel(holder)} still has ${what} in the portal, until dimsync apply takes it away.`
      : [];
  });
}
