import type { Scope } from "../model/access.js";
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
  const group = readReferences(node, "groups", reporter);
  const user = readReferences(node, "users", reporter);
  const values = readReferences(node, "values", reporter);
  const grant: GrantEntry = {
    place: reporter.place(node),
    holders: { group: group ?? [], user: user ?? [] },
    scope: readScope(node, reporter),
    values: values ?? [],
    edit: /^\s*(?:true|yes|y|on)\s*$/i.test(textOf(childOf(node, "edit")) ?? ""),
    expires: readExpiry(childOf(node, "expires"), reporter),
    reason: readReason(childOf(node, "reason"), reporter),
  };
  if (failed() || !group || !user || !values) return null;
  if (group.length + user.length === 0) {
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

function readReason(node: Node | undefined, reporter: Reporter): string | null {
  if (node?.kind !== "text") return null;
  const key = node.plain ? null : /^ *(?:- )?(groups|users|scope|values|edit|expires): /m.exec(node.text)?.[1];
  if (key && "|>".includes(reporter.source.text.charAt(node.start))) {
    const hint = "If it is meant as a key of the grant, indent it less.";
    reporter.warn("misplaced-key", node, `A line that starts with "${key}:" is part of this reason`, hint);
  }
  return node.text.trim() || null;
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
    const hint = /\d/.test(node.text)
      ? "Write a day that exists, with the year in full, as in 2027-03-31."
      : 'Write one such as 2027-03-31, or delete "expires" for a grant that never ends.';
    reporter.error("bad-date", node, `${written} is not a date`, hint);
  }
  return null;
}
