import { accessWords, scopeWords } from "../model/access-words.js";
import type { Origin } from "../model/desired-state.js";
import { label, type Named } from "../model/named.js";
import type { Change, Plan } from "../model/plan.js";
import { counted, figure, firstFew, shortTime } from "../model/words.js";

/** A change in a few words, such as "+ APAC  - LATAM". It is raw text, with at most `most` values in each list. */
export function changeWords(change: Change, most: number): string {
  const { before, after, dormant } = change;
  const list = (values: Named[]): string => firstFew(values, most, label);
  const sleeping =
    dormant.length > 0 ? `delete ${dormant.length > 1 ? "dormant rows" : "dormant row"}: ${list(dormant)}` : "";
  const only = before && after ? null : (before ?? after);
  if (only || !before || !after) return joined([only && accessWords(only, most), sleeping]);

  const sameScope = before.scope === after.scope;
  return joined([
    !sameScope && `${scopeWords(before, most)} → ${scopeWords(after, most)}`,
    sameScope && change.added.length > 0 && `+ ${list(change.added)}`,
    sameScope && change.removed.length > 0 && `- ${list(change.removed)}`,
    before.edit !== after.edit && `${after.edit ? "+" : "-"} can edit`,
    sleeping,
  ]);
}

function joined(parts: (string | false | null)[]): string {
  return parts.filter(Boolean).join("  ");
}

export const GAP = "brief gap in access possible";

/** "expired 2027-03-31" or "until 2027-03-31". */
export function expiryWords({ expires, expired }: Origin): string | null {
  return expires && `${expired ? "expired" : "until"} ${shortTime(expires)}`;
}

export function expiriesIn(origins: readonly Origin[]): string[] {
  return [...new Set(origins.flatMap((origin) => expiryWords(origin) ?? []))];
}

/** "1 to grant, 1 to change, 1 to revoke, in 5 calls" */
export function totals({ grant, change, revoke, clean, calls }: Plan["summary"]): string {
  const cleaning = clean > 0 ? `, ${figure(clean)} to clean` : "";
  const kinds = `${figure(grant)} to grant, ${figure(change)} to change, ${figure(revoke)} to revoke${cleaning}`;
  return `${kinds}, in ${counted(calls, "call")}`;
}
