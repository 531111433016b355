import { type Account, accountOf } from "../../effective/account.js";
import { Routes } from "../../effective/routes.js";
import { entryOf, memoize } from "../../model/collections.js";
import type { AccessChange } from "../../model/diff.js";
import type { Directory } from "../../model/directory.js";
import { byName, label, type Named } from "../../model/named.js";
import { type Route, routeWords } from "../../model/route.js";
import { hedgedWhyWords } from "../history/diff-words.js";
import { ACCOUNT_TYPES, declarationWords } from "../people/route-words.js";
import { type ReportInput, withChanged } from "./report-input.js";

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

/** Added by `--since`. */
const CHANGE_COLUMNS = ["Change", "Cause"];

/** What stands for a value where a row is about something else. */
const STAND_INS = {
  all: "(all values)",
  inherited: "(inherited values, not known)",
  edit: "(edit)",
  admin: "(Admin rights)",
  values: "(no values)",
};

/** A row, from its `Scope` on. */
interface Row {
  scope: string;
  value: Named | string;
  routes: readonly Route[];
  change?: AccessChange;
}

export function reportColumns({ since }: ReportInput): string[] {
  return [...COLUMNS, ...(since ? CHANGE_COLUMNS : [])];
}

/**
 * The report as a table, for one person and dimension at a time. With `expand`, an `all` scope has a row for each value,
 * so that a filter on a value finds everyone.
 */
export function* reportRows(
  input: ReportInput,
  expand: boolean,
  routes = new Routes(input.snapshot, input.desired),
): Generator<string[][]> {
  const { snapshot, dimensions, since } = input;
  const { directory } = snapshot;
  const everyValue = memoize((dimension: number): Named[] => {
    const catalog = directory.values(dimension);
    return expand ? Array.from(catalog.all(), ({ id }) => catalog.named(id)).sort(byName) : [];
  });
  const changesOf = new Map<number, AccessChange[]>();
  for (const change of since?.changes ?? []) {
    for (const { id } of change.people) entryOf(changesOf, id, () => []).push(change);
  }

  const withAccess = routes.people(dimensions);
  // A deleted user's rows can stay behind.
  const present = new Set(withAccess.map(({ id }) => id));

  for (const person of withChanged(withAccess, input)) {
    const who = accountCells({ ...accountOf(directory, person.id), ...person }, directory);
    for (const dimension of [null, ...dimensions]) {
      const own = dimension && present.has(person.id) ? routes.of(person.id, dimension.id) : [];
      const changes = changesOf.get(person.id)?.filter((change) => change.dimension?.id === dimension?.id) ?? [];
      const rows = withChanges(accessRows(own, dimension ? everyValue(dimension.id) : []), changes, expand);
      const lead = [...who, dimension ? label(dimension) : ""];
      const edits = own.some(givesEdit);
      if (rows.length > 0) yield rows.map((row) => [...lead, ...cells(row, edits), ...(since ? marks(row) : [])]);
    }
  }
}

function accountCells(account: Account, { user }: Directory): string[] {
  const { id, fullName, type, disabled } = account;
  const status = disabled === null ? "" : disabled ? "disabled" : user.get(id) ? "enabled" : "deleted";
  return [label(account), fullName ?? "", type ? ACCOUNT_TYPES[type] : "", status];
}

function givesEdit({ what, via }: Route): boolean {
  return what === "edit" || via === "admin";
}

function accessRows(routes: readonly Route[], everyValue: readonly Named[]): Row[] {
  const wide = routes.filter(({ what }) => what === "all");
  if (wide.length > 0) {
    return (everyValue.length > 0 ? everyValue : [STAND_INS.all]).map((value) => ({
      scope: "all",
      value,
      routes: wide,
    }));
  }
  const byValue = new Map<Named, Route[]>();
  for (const route of routes) for (const value of route.values) entryOf(byValue, value, () => []).push(route);
  const rows = [...byValue]
    .sort(([a], [b]) => byName(a, b))
    .map(([value, ways]): Row => {
      return { scope: ways.every(({ what }) => what === "inherited") ? "inherited" : "specific", value, routes: ways };
    });
  const untold = routes.filter(({ complete }) => !complete);
  if (untold.length > 0) rows.push({ scope: "inherited", value: STAND_INS.inherited, routes: untold });
  const editing = routes.filter(givesEdit);
  return rows.length === 0 && editing.length > 0
    ? [{ scope: "specific", value: STAND_INS.values, routes: editing }]
    : rows;
}

/**
 * A gain marks its row. So does a loss where the account was disabled, since its grants stay and keep their rows. Any
 * other change gets a row of its own.
 */
function withChanges(rows: Row[], changes: readonly AccessChange[], expand: boolean): Row[] {
  if (changes.length === 0) return rows;
  const keyOf = (value: Named | string): number | string => (typeof value === "string" ? value : value.id);
  const byValue = new Map(rows.map((row) => [keyOf(row.value), row]));
  const wide = rows.find(({ scope }) => scope === "all");
  for (const change of changes) {
    const { effect, what, values, causes } = change;
    const marksRow = effect === "gain" || causes.some(({ kind }) => kind === "disabled");
    const named = what === "values" || (what === "all" && expand && values.length > 0);
    for (const value of named ? values : [STAND_INS[what]]) {
      const row = marksRow ? byValue.get(keyOf(value)) : undefined;
      if (row && !row.change) row.change = change;
      else if (effect === "lose") rows.push({ scope: "none", value, routes: [], change });
      else rows.push({ scope: "", routes: [], ...(named && wide), value, change });
    }
  }
  return rows;
}

function cells({ scope, value, routes }: Row, edits: boolean): string[] {
  return [
    scope,
    ...(typeof value === "string" ? [value, ""] : [label(value), String(value.id)]),
    routes.length === 0 ? "" : edits ? "yes" : "no",
    [...new Set(routes.map(routeWords))].join("; "),
    [...new Set(routes.flatMap(declarationWords))].join("; "),
  ];
}

function marks({ change }: Row): string[] {
  return change ? [change.effect === "gain" ? "gained" : "lost", hedgedWhyWords(change)] : ["", ""];
}
