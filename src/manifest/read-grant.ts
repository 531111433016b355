import type { Scope } from "../model/access.js";
import { checkShape } from "./check-shape.js";
import { type GrantEntry, NO_VALUES_LISTED } from "./manifest.js";
import { childOf, type Node, pairOf } from "./node.js";
import { readHolders, readValues } from "./read-references.js";
import { isTrue, readExpiry, scopeOf } from "./read-scalars.js";
import { type GrantTable, readTableKeys } from "./read-table-keys.js";
import type { Reporter } from "./reporter.js";

const NEVER_ENDS = 'Write one such as 2027-03-31, or delete "expires" for a grant that never ends.';

/** A grant, or the table that holds some. Null where it has an error. */
export function readGrant(node: Node, reporter: Reporter): GrantEntry | GrantTable | null {
  const failed = reporter.watch();
  checkShape("grant", node, reporter);
  const edit = isTrue(childOf(node, "edit"));
  const expires = readExpiry(childOf(node, "expires"), reporter, NEVER_ENDS);
  const reason = readReason(childOf(node, "reason"), reporter);
  const table = readTableKeys(node, ["groups", "users", "scope", "values", "except"], reporter);
  if (table) return failed() ? null : { table, edit, expires, reason };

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
  return { place: reporter.place(node), holders, scope, values, patterns, except, edit, expires, reason };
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
  const key = node.plain
    ? null
    : /^ *(?:- )?(groups|users|scope|values|except|edit|expires|table|min-rows): /m.exec(node.text)?.[1];
  if (key && "|>".includes(reporter.source.text.charAt(node.start))) {
    const hint = "If it is meant as a key of the grant, indent it less.";
    reporter.warn("misplaced-key", node, `A line that starts with "${key}:" is part of this reason`, hint);
  }
  return node.text.trim() || null;
}
