import { quoted } from "../model/words.js";
import type { PortalEntry } from "./manifest.js";
import { type Node, pairOf, type Text } from "./node.js";
import { readTexts } from "./read-scalars.js";
import type { Reporter } from "./reporter.js";
import { expected } from "./shape-hints.js";

/** Whether a `portal` key names the portal at this URL. A host with no port means the usual one of the URL's scheme. */
export function namesPortal({ hosts }: PortalEntry, url: string): boolean {
  const { protocol, host } = new URL(url);
  return hosts.some((each) => new URL(`${protocol}//${each}`).host === host);
}

/** Null where a document has no `portal` key. */
export function readPortal(root: Node, reporter: Reporter): PortalEntry | null {
  const pair = pairOf(root, "portal");
  if (!pair) return null;
  if (pair.value.kind === "list" && pair.value.items.length === 0) {
    reporter.error("bad-value", pair.key, '"portal" lists no host', expected("manifest", "portal"));
  }
  const hosts = readTexts(root, "portal", reporter).flatMap((node) => readHost(node, reporter) ?? []);
  return hosts.length > 0 ? { place: reporter.place(pair.value), hosts } : null;
}

/** A URL that was pasted from the browser stands for its host. */
function readHost(node: Text, reporter: Reporter): string | null {
  const written = node.text.trim();
  if (written.includes("@")) {
    // No place, so that no excerpt prints a password.
    reporter.fileError("bad-value", '"portal" holds an @, as in a URL with a password', "Write the host alone.");
    return null;
  }
  const address = written.replace(/^https?:\/\//i, "").replace(/[/?#].*/, "");
  const hostname = URL.canParse(`https://${address}`) ? new URL(`https://${address}`).hostname : "";
  if (/^(?:[\w.-]+|\[.+\])$/.test(hostname) && !address.endsWith(":")) return hostname + (/:\d+$/.exec(address) ?? "");
  reporter.error("bad-value", node, `${quoted(written)} is not a host`, expected("manifest", "portal"));
  return null;
}
