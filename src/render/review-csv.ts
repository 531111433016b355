import { stringify } from "csv-stringify/sync";
import { type Account, accountOf } from "../effective/account.js";
import type { Census } from "../effective/census.js";
import { type Route, Routes } from "../effective/routes.js";
import { entryOf } from "../model/collections.js";
import { byName, label, type Named } from "../model/named.js";
import { ACCOUNT_TYPES, declarationWords, routeWords } from "./route-words.js";
import { codeEscape, UNPRINTABLE } from "./terminal-text.js";

const COLUMNS = [
  "User",
  "Name",
  "Type",
  "Status",
  "Dimension",
  "Scope",
  "Value",
  "Value id",
  "Can edit",
  "Route",
  "Manifest",
];

/** Without it, Excel reads the file in the computer's legacy code page. */
const BOM = "\ufeff";

/** A spreadsheet that is set to split at semicolons or tabs also starts a cell there, and after a line break. */
const FORMULA = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

/** The review as CSV, a person at a time: the whole can be longer than a string may be. */
export function* reviewCsv(census: Census): Generator<string> {
  const routes = new Routes(census);
  yield BOM + csv([COLUMNS]);
  for (const { id } of routes.people()) {
    const who = accountCells(accountOf(census.directory, id));
    for (const dimension of census.dimensions) {
      const rows = accessCells(routes.of(id, dimension.id));
      if (rows.length > 0) yield csv(rows.map((cells) => [...who, label(dimension), ...cells]));
    }
  }
}

function csv(rows: string[][]): string {
  const cast = { string: (text: string) => text.replace(UNPRINTABLE, unlessSpace).replace(FORMULA, "$1'") };
  return stringify(rows, { cast, record_delimiter: "windows", quoted_match: /[\r\n\t;]/ });
}

function unlessSpace(char: string): string {
  return "\t\r\n".includes(char) ? char : codeEscape(char);
}

function accountCells(account: Account): string[] {
  const { fullName, type, disabled } = account;
  const status = disabled === null ? "" : disabled ? "disabled" : "enabled";
  return [label(account), fullName ?? "", type ? ACCOUNT_TYPES[type] : "", status];
}

function accessCells(routes: readonly Route[]): string[][] {
  const editing = routes.filter(({ what, via }) => what === "edit" || via === "admin");
  const row = (scope: string, value: Named | string, ways: readonly Route[]): string[] => [
    scope,
    ...(typeof value === "string" ? [value, ""] : [label(value), String(value.id)]),
    editing.length > 0 ? "yes" : "no",
    [...new Set(ways.map(routeWords))].join("; "),
    [...new Set(ways.flatMap(declarationWords))].join("; "),
  ];
  const wide = routes.filter(({ what }) => what === "all");
  if (wide.length > 0) return [row("all", "(all values)", wide)];

  const byValue = new Map<Named, Route[]>();
  for (const route of routes) for (const value of route.values) entryOf(byValue, value, () => []).push(route);
  const rows = [...byValue]
    .sort(([a], [b]) => byName(a, b))
    .map(([value, ways]) => row(ways[0]?.what === "inherited" ? "inherited" : "specific", value, ways));
  const untold = routes.filter(({ complete }) => !complete);
  if (untold.length > 0) rows.push(row("inherited", "(inherited values, not known)", untold));
  return rows.length === 0 && editing.length > 0 ? [row("specific", "(no values)", editing)] : rows;
}
