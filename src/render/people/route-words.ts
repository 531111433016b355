import type { Account } from "../../effective/account.js";
import type { Origin } from "../../model/desired-state.js";
import { label } from "../../model/named.js";
import type { AccessItem } from "../../model/people.js";
import type { DeclaredItem } from "../../model/route.js";
import { firstFew, shortTime } from "../../model/words.js";

// The words that explain, the CSV and the page share. All of it is raw text: whatever prints it escapes it.

export const ACCOUNT_TYPES: Record<NonNullable<Account["type"]>, string> = {
  regular: "Regular user",
  power: "Power User",
  admin: "Admin",
};

export function itemWords({ what, values }: AccessItem, most = Infinity): string {
  if (what === "values") return firstFew(values, most, label) || "no values";
  return { all: "all values", inherited: "inherited values", edit: "can edit" }[what];
}

function originWords({ file, line, reason, expires, expired }: Origin): string {
  const until = expires === null ? "" : `, ${expired ? "expired" : "expires"} ${shortTime(expires)}`;
  return `${file}:${line}${until}${reason === null ? "" : `: ${reason}`}`;
}

/** What the manifests say of some access. Nothing without manifests. */
export function declarationWords({ status, origins }: Pick<DeclaredItem, "status" | "origins">): string[] {
  if (status === "undeclared") return ["nothing declares it"];
  if (status === "unmanaged") return ["nothing declares it, and no manifest manages it"];
  return origins.map(originWords);
}
