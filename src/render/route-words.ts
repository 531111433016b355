import type { Account } from "../effective/account.js";
import type { Part } from "../effective/parts.js";
import type { Route } from "../effective/routes.js";
import type { Origin } from "../model/desired-state.js";
import { label } from "../model/named.js";
import type { Share } from "../model/people.js";
import { firstFew, shortTime } from "../model/words.js";

// The words that explain, the CSV and the page share. All of it is raw text: whatever prints it escapes it.

export const ACCOUNT_TYPES: Record<NonNullable<Account["type"]>, string> = {
  regular: "Regular user",
  power: "Power User",
  admin: "Admin",
};

export function routeWords({ via, group, what }: Pick<Route, "via" | "group" | "what">): string {
  if (via === "admin") return "as an Admin";
  if (via === "unknown") return "by a route that could not be read";
  if (!group) return what === "inherited" ? "inherited, by a direct grant" : "direct";
  if (via === "all-access") return `through the All Access group ${label(group)}`;
  return `${what === "inherited" ? "inherited " : ""}through ${label(group)}`;
}

export function shareWords({ what, values }: Share, most = Infinity): string {
  if (what === "values") return firstFew(values, most, label);
  return { all: "all values", inherited: "inherited values", edit: "can edit" }[what];
}

function originWords({ file, line, reason, expires, expired }: Origin): string {
  const until = expires === null ? "" : `, ${expired ? "expired" : "expires"} ${shortTime(expires)}`;
  return `${file}:${line}${until}${reason === null ? "" : `: ${reason}`}`;
}

/** What the manifests say of some access. Nothing without manifests. */
export function declarationWords({ status, origins }: Part): string[] {
  if (status === "undeclared") return ["nothing declares it"];
  if (status === "unmanaged") return ["nothing declares it, and no manifest manages it"];
  return origins.map(originWords);
}
