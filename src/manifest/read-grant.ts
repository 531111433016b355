import type { Scope } from "../model/access.js";
import { checkShape } from "./check-shape.js";
import { type GrantEntry, NO_VALUES_LISTED, type RevokedEntry } from "./manifest.js";
import { childOf, type Node, pairOf } from "./node.js";
import { readHolders, readValues } from "./read-references.js";
import { explainPeriod, isTrue, readDate, scopeOf, wordOf } from "./read-scalars.js";
import { type GrantTable, readTableKeys } from "./read-table-keys.js";
import type { Reporter } from "./reporter.js";
import { expected } from "./shape-hints.js";

const NEVER_ENDS = 'Write one such as 2027-03-31, or delete "expires" for a grant that never ends.';

const STARTS_NOW = 'Write one such as 2027-02-01, or delete "starts" for a grant that counts at once.';
const TAKEN_FOR_GOOD = 'Write one such as 2027-03-31, or delete "expires" for an entry that never ends.';
const SWALLOWED_KEY =
  /^ *(?:- )?(groups|users|scope|values|except|edit|starts|expires|table|where|min-rows|revoked): /m;

/** A grant, or the table that holds some. Null where it has an error. */
export function readGrant(node: Node, reporter: Reporter): GrantEntry | GrantTable | null {
  const failed = reporter.watch();
  checkShape("grant", node, reporter);
  const edit = isTrue(childOf(node, "edit"));
  const { starts, expires } = readPeriod(node, reporter);
  const reason = readReason(childOf(node, "reason"), reporter);
  const table = readTableKeys(node, ["groups", "users", "scope", "values", "except"], reporter);
  const waits = wordOf(childOf(node, "unknown")) === "wait" || undefined;
  if (table) return failed() ? null : { table, edit, starts, expires, reason, waits };

  const holders = readHolders(node, reporter);
  const listed = readValues(node, "values", reporter);
  const except = readValues(node, "except", reporter);
  const scope = readScope(node, reporter);
  if (failed() || !holders || !listed || !except) return null;
  if (holders.group.length + holders.user.length === 0) {
    reporter.warn("empty-grant", node, "The grant names nobody", "Add a group or a user, or delete the grant.");
  } else if (scope === "specific" && listed === NO_VALUES_LISTED) {
    const hint = 'List them under "values", or write "values: []" to say that none is meant.';
    reporter.warn("empty-grant", node, "The grant has the scope specific and gives no values", hint);
  }
  const { values, patterns } = listed;
  return { place: reporter.place(node), holders, scope, values, patterns, except, edit, starts, expires, reason };
}

/** One item under `revoked`. Null where it has an error. */
export function readRevoked(node: Node, reporter: Reporter): RevokedEntry | null {
  const failed = reporter.watch();
  if (!checkShape("revoked entry", node, reporter)) return null;
  const holders = readHolders(node, reporter);
  const listed = readValues(node, "values", reporter);
  const expires = readDate(childOf(node, "expires"), reporter, TAKEN_FOR_GOOD);
  const reason = readReason(childOf(node, "reason"), reporter);
  const [values, edit] = [pairOf(node, "values"), childOf(node, "edit")];
  if (values && listed && listed.values.length + listed.patterns.length === 0) {
    reporter.error("bad-value", values.key, "The entry lists no value", expected("revoked entry", "values"));
  }
  // "edit: false" could mean that the right is taken away, or that it is left alone.
  if (edit && !isTrue(edit)) {
    reporter.error("bad-value", edit, 'Under "revoked", "edit" can only be true', expected("revoked entry", "edit"));
  }
  if (failed() || !holders || !listed) return null;
  if (holders.group.length + holders.user.length === 0) {
    reporter.warn("empty-grant", node, "The entry names nobody", "Add a group or a user, or delete the entry.");
  }
  const whole = !values && !edit;
  return { place: reporter.place(node), holders, ...listed, whole, edit: isTrue(edit), expires, reason };
}

function readPeriod(node: Node, reporter: Reporter): Pick<GrantTable, "starts" | "expires"> {
  const start = childOf(node, "starts");
  const starts = readDate(start, reporter, STARTS_NOW);
  const expires = readDate(childOf(node, "expires"), reporter, NEVER_ENDS);
  if (start && starts !== null && expires !== null && starts >= expires) {
    const { message, hint } = explainPeriod(starts, expires);
    reporter.error("bad-date", start, message, hint);
  }
  return { starts, expires };
}

function readScope(node: Node, reporter: Reporter): Scope {
  const scope = scopeOf(childOf(node, "scope"));
  if (scope === "specific") return scope;
  const [values, except] = [pairOf(node, "values"), pairOf(node, "except")];
  if (values) {
    const hint = 'Delete "scope" to give only these values, or delete "values".';
    reporter.error("scope-conflict", values.key, `A grant with the scope ${scope} cannot also list values`, hint);
  } else if (except) {
    const pattern = scope === "all" ? '{ match: "*" }' : "{ under: PARENT }";
    const hint = `The portal has no "all but these". In place of "scope", write values: [${pattern}].`;
    reporter.error("scope-conflict", except.key, `A grant with the scope ${scope} cannot leave values out`, hint);
  }
  return scope;
}

function readReason(node: Node | undefined, reporter: Reporter): string | null {
  if (node?.kind !== "text") return null;
  const key = node.plain ? null : SWALLOWED_KEY.exec(node.text)?.[1];
  if (key && "|>".includes(reporter.source.text.charAt(node.start))) {
    const hint = "If it is meant as a key of the grant, indent it less.";
    reporter.warn("misplaced-key", node, `A line that starts with "${key}:" is part of this reason`, hint);
  }
  return node.text.trim() || null;
}
