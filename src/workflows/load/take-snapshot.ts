import type { Snapshot } from "../../model/snapshot.js";
import type { ManifestOptions, PortalOptions } from "../options.js";
import { type AccessOptions, loadAccess } from "./load-access.js";
import { withSource } from "./snapshot-source.js";

/** All of the portal that this account may read, and what the manifests declare of it. */
export function takeSnapshot(
  options: PortalOptions & ManifestOptions & Pick<AccessOptions, "earlier">,
): Promise<Snapshot> {
  return withSource(options, async (source) => (await loadAccess(source, { ...options, snapshotOnly: true })).snapshot);
}
