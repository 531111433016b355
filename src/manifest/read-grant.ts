import type { Scope } from "../model/access.js";
import { perKind } from "../model/holder.js";
import { quoted } from "../model/words.js";
import { checkShape } from "./check-shape.js";
import type { GrantEntry } from "./manifest.js";
import { childOf, type Node, pairOf, textOf } from "./node.js";
import { parseExpiry } from "./parse-expiry.js";
import { readReferences } from "./read-references.js";
import type { Reporter } from "./reporter.js";

/** Null where the grant has an error. */
export function readGrant(node: Node, reporter: Reporter): GrantEntry | null {
  const failed = reporter.watch();
  checkShape("grant", node, reporter);
  const names = (key: string): GrantEntry["values"] => readReferences(childOf(node, key), reporter);
  const grant: GrantEntry = {
    place: reporter.place(node),
    holders: perKind((kind) => names(`${kind}s`)),
    scope: readScope(node, reporter),
    values: names("values"),
    edit: /^\s*(?:true|yes|y|on)\s*$/i.test(textOf(childOf(node, "edit")) ?? ""),
    expires: readExpiry(childOf(node, "expires"), reporter),
    reason: textOf(childOf(node, "reason"))?.trim() || null,
  };
  if (failed()) return null;
  if (grant.holders.group.length + grant.holders.user.length === 0) {
    reporter.warn("empty-grant", node, "The grant names nobody", "Add a group or a user, or delete the grant.");
  } else if (grant.scope === "specific" && !childOf(node, "values")) {
    const hint = 'List them under "values", or write "values: []" to say that none is meant.';
    reporter.warn("empty-grant", node, "The grant has the scope specific and gives no values", hint);
  }
  return grant;
}

function readScope(node: Node, reporter: Reporter): Scope {
  const word = textOf(childOf(node, "scope"))?.trim().toLowerCase().split(" ")[0];
  if (word !== "all" && word !== "inherited") return "specific";
  const values = pairOf(node, "values");
  if (values) {
    const hint = 'Delete "scope" to give only these values, or delete "values".';
    reporter.error("scope-conflict", values.key, `A grant with the scope ${word} cannot also list values`, hint);
  }
  return word;
}

function readExpiry(node: Node | undefined, reporter: Reporter): number | null {
  if (node?.kind !== "text") return null;
  const expiry = parseExpiry(node.text);
  if ("time" in expiry) return expiry.time;
  const written = quoted(node.text);
  if (expiry.fault === "ambiguous") {
    reporter.error("ambiguous-date", node, `${written} has two readings`, `Write ${expiry.readings.join(" or ")}.`);
  } else if (expiry.fault === "no-offset") {
    const hint = "Add one, as in 2027-03-31T17:00Z or 2027-03-31T17:00+02:00, or give the date alone.";
    reporter.error("ambiguous-date", node, `${written} has no offset from UTC`, hint);
  } else {
    reporter.error("bad-date", node, `${written} is not a date`, "Write year, month and day, as in 2027-03-31.");
  }
  return null;
}
