import type { GrantResult } from "../../model/edit-result.js";
import { termsOf } from "../../propose/dates.js";
import { proposeGrant } from "../../propose/grant.js";
import { grantRequests } from "../../propose/grant-requests.js";
import type { Selectors } from "../../propose/selectors.js";
import { checkSourceOptions, KINDS } from "../check-options.js";
import { withSource } from "../load/snapshot-source.js";
import type { AccessEditOptions } from "../options.js";
import { confirmDimensions, destinationOf, loadForAccessEdit, runAccessEdit, SELECTOR_KINDS } from "./edit-access.js";

export interface GrantOptions extends AccessEditOptions, Selectors {
  /** A date, or a span. The grant is not given before it. */
  starts?: string | undefined;
  /** The manifest to write to. The default is the one in which such grants are. */
  file?: string | undefined;
  /** Copies the direct grants of this user. */
  like?: string | undefined;
}

/** Adds a grant to the manifests. It writes nothing to the portal. */
export async function grant(options: GrantOptions): Promise<GrantResult> {
  checkSourceOptions(options, { ...SELECTOR_KINDS, starts: KINDS.TEXT, file: KINDS.TEXT, like: KINDS.TEXT });
  const terms = termsOf(options, Date.now());
  const { workspace, requests, notes } = await withSource(options, async (source) => {
    const workspace = await loadForAccessEdit(source, options);
    const asked = grantRequests(workspace, options, terms);
    await confirmDimensions(source, workspace, asked.requests);
    return { workspace, ...asked };
  });
  const proposal = proposeGrant(workspace, requests, destinationOf(workspace, options.file));
  const { result } = await runAccessEdit(workspace, proposal, options);
  return { ...result, notes: [...result.notes, ...notes] };
}
