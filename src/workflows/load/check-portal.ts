import type { PortalEntry } from "../../manifest/manifest.js";
import { namesPortal } from "../../manifest/portal-hosts.js";
import { failure } from "../../model/diagnostic.js";
import { Problems } from "../../model/problems.js";
import { firstFew } from "../../model/words.js";

/** Refuses a run on a portal that a manifest's `portal` key does not name. */
export function checkPortalKey(portals: readonly PortalEntry[], url: string): void {
  const problems = new Problems();
  for (const { hosts, place } of portals.filter((entry) => !namesPortal(entry, url))) {
    const message = `This manifest is for ${firstFew(hosts, 5, String)}, and this run is for ${new URL(url).host}`;
    const hint = 'Nothing was written. Check the URL and the paths, or add the host to "portal".';
    problems.error("other-portal", place, message, hint);
  }
  problems.throwIfErrors();
}

/** Row ids mean something else on every portal. The URL in a file is only ever compared, never called. */
export function checkStoredPortal(lead: string, stored: string, url: string): void {
  if (stored === url) return;
  throw failure("other-portal", `${lead} ${stored}, and this run is for ${url}`, "Nothing was written. Check the URL.");
}
