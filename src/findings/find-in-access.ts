import { Routes } from "../effective/routes.js";
import { groupBy } from "../model/collections.js";
import type { DesiredState } from "../model/desired-state.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { holderOf } from "../model/directory.js";
import { EXPIRY_MS } from "../model/expiry-window.js";
import type { Named } from "../model/named.js";
import { ignoredUnder } from "../model/ownership.js";
import type { DeclaredItem } from "../model/route.js";
import { type Rule, type Violation, violator } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { judgeRules } from "../rules/judge-rules.js";
import {
  type AccessFinding,
  accessFinding,
  endingOf,
  FINDING_KINDS,
  type FindingItem,
  type FindingKind,
} from "./access-finding.js";
import { redundantAccess } from "./redundant.js";

export interface FindingsInput {
  /** With its membership. */
  snapshot: Snapshot;
  /** Rules are judged on every dimension, and everything else on these. */
  dimensions: readonly Named[];
  /** Null without manifests. */
  desired: DesiredState | null;
  rules: readonly Rule[];
}

export interface AccessFindings {
  /** In the order of `FINDING_KINDS`. */
  findings: AccessFinding[];
  /** The kinds that could not be looked for, each with the reason. Having none of those proves nothing. */
  unchecked: Map<FindingKind, string>;
  /** The rules that may be broken in ways that `findings` does not list. */
  ruleDoubts: Diagnostic[];
}

const NEED_MANIFESTS: FindingKind[] = [
  "broken-rule",
  "undeclared",
  "ignored-editor",
  "expiring",
  "no-reason",
  "unmanaged",
];

const ALL_AND_EDIT: FindingItem[] = [
  { what: "all", values: [], status: null, origins: [] },
  { what: "edit", values: [], status: null, origins: [] },
];

/** Finds what someone should look at in the portal's access. Pass `routes` if you have them, to share their work. */
export function findInAccess(input: FindingsInput, routes = new Routes(input.snapshot, input.desired)): AccessFindings {
  const { snapshot, dimensions, desired, rules } = input;
  const { violations, waived, doubts } = judgeRules(rules, snapshot, [], desired);
  const redundantIn = redundantAccess(routes);
  const findings = [
    ...ruleFindings("broken-rule", violations, snapshot),
    ...ruleFindings("waived-rule", waived, snapshot),
    ...dimensions.flatMap((dimension) => [
      ...holderFindings(input, dimension, routes, redundantIn),
      ...allAndEditTogether(snapshot, dimension, routes),
    ]),
  ];
  const unchecked = new Map<FindingKind, string>();
  if (!desired) for (const kind of NEED_MANIFESTS) unchecked.set(kind, "no manifests were read");
  if (snapshot.directory.user.refusal !== null) unchecked.set("disabled", "the portal does not list its users");
  findings.sort((a, b) => FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind));
  return { findings, unchecked, ruleDoubts: doubts };
}

function ruleFindings(kind: FindingKind, all: readonly Violation[], { directory }: Snapshot): AccessFinding[] {
  const alike = groupBy(all, ({ rule, user, group, dimension }) => `${user?.id} ${group?.id} ${dimension.id} ${rule}`);
  return Array.from(alike.values(), (violations) => {
    const first = violations[0] as Violation;
    return accessFinding(kind, holderOf(directory, violator(first)), first.dimension, { violations });
  });
}

function holderFindings(
  { snapshot, desired }: FindingsInput,
  dimension: Named,
  routes: Routes,
  redundantIn: ReturnType<typeof redundantAccess>,
): AccessFinding[] {
  const soon = new Date(snapshot.time + EXPIRY_MS).toISOString();
  const ownership = desired?.find((each) => each.dimension.id === dimension.id)?.ownership;
  const isIgnored = ownership && ignoredUnder(ownership);
  const findings: AccessFinding[] = [];
  for (const held of routes.holdersOn(dimension.id).values()) {
    const { holder, access, items } = held;
    const add = (kind: FindingKind, items: FindingItem[], groups: Named[] = []): void => {
      if (items.length > 0) findings.push(accessFinding(kind, holder, dimension, { items, groups }));
    };
    const withStatus = (wanted: DeclaredItem["status"]): FindingItem[] =>
      items.filter(({ status }) => status === wanted);
    const account = holder.kind === "user" ? snapshot.directory.user.get(holder.id) : undefined;
    const declared = withStatus("declared");
    const expiring = declared.map(withEnding).filter(({ ending }) => ending?.expires && ending.expires <= soon);
    const unreasoned = declared.filter(({ origins }) => origins.every(({ reason }) => reason === null));

    add("undeclared", [...withStatus("undeclared"), ...withStatus("expired").map(withEnding)]);
    add("unmanaged", withStatus("unmanaged"));
    add("expiring", expiring);
    add("no-reason", unreasoned);
    // The portal ignores the edit right of a Regular user.
    if (access.edit && account?.type !== "regular") {
      if (access.scope === "all") add("all-and-edit", items);
      if (isIgnored?.(holder)) add("ignored-editor", items);
    }
    if (account?.disabled) add("disabled", items);
    if (holder.kind === "user") {
      const { items, groups } = redundantIn(held, dimension.id);
      add("redundant", items, groups);
    }
  }
  return findings;
}

function withEnding(item: DeclaredItem): FindingItem {
  const ending = endingOf(item.origins);
  return ending ? { ...item, ending } : item;
}

/** The people who have edit from one holder and every value from another. For an Admin that is no news. */
function allAndEditTogether({ directory, membership }: Snapshot, dimension: Named, routes: Routes): AccessFinding[] {
  const editors = [...routes.holdersOn(dimension.id).values()].filter(({ access }) => access.edit);
  const users = new Set(editors.flatMap(({ holder }) => [...membership.peopleIn(holder)]));
  return [...users].flatMap((id) => {
    const type = directory.user.get(id)?.type;
    if (type === "regular" || type === "admin") return [];
    const own = routes.holdersFor(id, dimension.id);
    const wide = own.filter(({ access }) => access.scope === "all");
    const exempting = routes.exemptions(id).flatMap(({ group }) => group ?? []);
    if (wide.length + exempting.length === 0 || wide.some(({ access }) => access.edit)) return [];
    const giving = [...wide, ...own.filter(({ access }) => access.edit)].map(({ holder }) => holder);
    const groups = [...exempting, ...giving.filter(({ kind }) => kind === "group")];
    const holder = holderOf(directory, { kind: "user", id });
    return accessFinding("all-and-edit", holder, dimension, { items: ALL_AND_EDIT, groups });
  });
}
