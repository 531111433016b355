import type { Routes } from "../effective/routes.js";
import { type AccessFinding, endingOf } from "../findings/access-finding.js";
import { findingsByRoute } from "../findings/route-findings.js";
import { memoize } from "../model/collections.js";
import type { Directory } from "../model/directory.js";
import { mayBeAbove } from "../model/hierarchy.js";
import { byName, label, type Named } from "../model/named.js";
import type { Route } from "../model/route.js";
import type { Violation } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { dayOf, firstFew, quoted } from "../model/words.js";
import { inheritedWords } from "./inherited-words.js";
import { accessKey, type LineAccess } from "./record.js";

/** A line with what helps its reviewer to decide. */
export interface DescribedLine extends LineAccess {
  /** Why it needs a look. Empty for most lines. */
  attention: string;
  /** Lines with a higher number come first on the sheet. */
  urgency: number;
  /** What comes with it, such as "7 countries, 140 stores". */
  includes: string;
  reason: string;
  expires: string;
}

export interface LinesInput {
  routes: Routes;
  dimensions: readonly Named[];
  findings: readonly AccessFinding[];
  /** The snapshot of the last review, against which lines are marked as new. */
  older: Routes | null;
}

/**
 * A line through a group can only be revoked by leaving the group. So past this many values, each member gets one line
 * for them all. Otherwise one group of 85 people with 140 stores would add 11,900 rows for 85 decisions.
 */
const MOST_GROUP_VALUES = 50;

/** Everyone's lines, by person, dimension and route. */
export function reviewLines({ routes, dimensions, findings, older }: LinesInput): DescribedLine[] {
  const { directory } = routes.access.snapshot;
  const findingsAbout = findingsByRoute(findings);
  const inherited = inheritedWords(routes);
  const grantWords = memoize(originWords);
  const lines: DescribedLine[] = [];

  for (const { id: user } of routes.people(dimensions)) {
    const disabled = directory.user.get(user)?.disabled === true;
    for (const { id: dimension } of dimensions) {
      const own = reviewedRoutes(routes, user, dimension, dimensions);
      const isNew = older && own.length > 0 ? newSince(older, user, dimension) : () => false;
      for (const route of own) {
        const { via, group, what, values } = route;
        const { reason, expires } = grantWords(route.origins);
        const many = hasManyValues(routes, route, dimension);
        const pieces = piecesOfRoute(route, user, dimension);
        for (const piece of many ? pieces.slice(0, 1) : pieces) {
          const value = many ? "many" : piece.value;
          const found = findingsAbout({
            user,
            dimension,
            via,
            group,
            what,
            value: typeof value === "number" ? value : null,
          });
          const { attention, urgency } = attentionOf(found, disabled, many ? pieces.some(isNew) : isNew(piece));
          const includes = many ? firstFew(values, 3, label) : inherited(piece, route);
          lines.push({
            user,
            dimension,
            value,
            via,
            group: piece.group,
            attention,
            urgency,
            includes,
            reason,
            expires,
          });
        }
      }
    }
  }
  return lines;
}

/** A route cut into one piece for each line. */
export function piecesOfRoute(
  { via, group, what, values }: Pick<Route, "via" | "group" | "what" | "values">,
  user: number,
  dimension: number,
): LineAccess[] {
  const pieces = what === "values" ? values.map(({ id }) => id) : [what];
  return pieces.map((value) => ({ user, dimension, value, via, group: group?.id }));
}

/** Its values come from the dimension above. Some portals pass them down even without a grant of `inherited`. */
export function isPassedDown({ hierarchy }: Snapshot, { what, via }: Route, dimension: number): boolean {
  return what === "inherited" || (via === "unknown" && hierarchy.unexplained.get(dimension) === "cascade");
}

/** A person's routes on a dimension, without those that the lines of the dimensions above sum up. */
function reviewedRoutes(routes: Routes, user: number, dimension: number, reviewed: readonly Named[]): Route[] {
  const { hierarchy } = routes.access.snapshot;
  const inheritsUnreviewed = (): boolean =>
    routes.access.dimensions
      .filter((upper) => mayBeAbove(hierarchy, upper, dimension) && !reviewed.some(({ id }) => id === upper))
      .some((upper) => routes.of(user, upper).some(({ what }) => what === "values" || what === "all"));

  const own: Route[] = [];
  for (const route of routes.of(user, dimension)) {
    const passedDown = isPassedDown(routes.access.snapshot, route, dimension);
    const givesNothing = route.complete && route.values.length === 0;
    if (passedDown && (givesNothing || !inheritsUnreviewed())) continue;
    // Several grants split a group's values into several routes, which are next to each other.
    const last = own.at(-1);
    if (last?.what === "values" && last.group?.id === route.group?.id && hasManyValues(routes, route, dimension)) {
      own[own.length - 1] = {
        ...last,
        values: [...last.values, ...route.values],
        origins: [...last.origins, ...route.origins],
      };
    } else own.push(route);
  }
  return own;
}

function hasManyValues(routes: Routes, { what, group }: Route, dimension: number): boolean {
  if (what !== "values" || !group) return false;
  return (routes.holdersOn(dimension).get(`group:${group.id}`)?.access.values.size ?? 0) > MOST_GROUP_VALUES;
}

function newSince(older: Routes, user: number, dimension: number): (access: LineAccess) => boolean {
  const had = new Set(
    older.of(user, dimension).flatMap((route) => piecesOfRoute(route, user, dimension).map(accessKey)),
  );
  return (access) => !had.has(accessKey(access));
}

function attentionOf(
  found: readonly AccessFinding[],
  disabled: boolean,
  isNew: boolean,
): Pick<DescribedLine, "attention" | "urgency"> {
  const first = (wanted: AccessFinding["kind"]) => found.find(({ kind }) => kind === wanted);
  const broken = found.flatMap(({ kind, violations }) => (kind === "broken-rule" ? (violations[0] ?? []) : []));
  const rules = (wanted: Violation["level"], lead: string): string | false => {
    const names = [...new Set(broken.flatMap(({ rule, level }) => (level === wanted ? rule : [])))];
    return names.length > 0 && `${lead} the ${names.length > 1 ? "rules" : "rule"} ${firstFew(names, 3, quoted)}`;
  };
  const [undeclared, redundant] = [first("undeclared") ?? first("unmanaged"), first("redundant")];
  // The most pressing first. Each one outweighs all those after it.
  const points = [
    rules("error", "Breaks"),
    rules("warn", "Warning from"),
    disabled && "Disabled account",
    undeclared && "No reason: no current grant is on file",
    first("no-reason") && "No reason",
    redundant && `Redundant: also through ${firstFew(redundant.groups, 2, label)}`,
    isNew && "New since the last review",
  ];
  return {
    attention: points.filter(Boolean).join(". "),
    urgency: points.reduce((sum: number, point) => sum * 2 + (point ? 1 : 0), 0),
  };
}

function originWords(origins: Route["origins"]): Pick<DescribedLine, "reason" | "expires"> {
  const last = endingOf(origins)?.expires;
  return {
    reason: [...new Set(origins.flatMap(({ reason }) => reason ?? []))].join("; "),
    expires: last ? dayOf(last) : "",
  };
}

/**
 * What needs a look comes first. Then the direct grants, and then one group after another, so that a reviewer can
 * decide on a whole group by filling down. `lines` are in the order of their people, and stay so within each part.
 */
export function inSheetOrder(lines: readonly DescribedLine[], { group }: Directory): DescribedLine[] {
  const groups = [...new Set(lines.flatMap((line) => line.group ?? []))].map(group.named).sort(byName);
  const places = new Map<number | undefined, number>(groups.map(({ id }, at) => [id, at + 1]));
  return lines.toSorted((a, b) => b.urgency - a.urgency || (places.get(a.group) ?? 0) - (places.get(b.group) ?? 0));
}
