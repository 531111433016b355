import { Routes } from "../effective/routes.js";
import { isDimensionGone, isHolderGone } from "../model/directory.js";
import { mayBeAbove } from "../model/hierarchy.js";
import { type Route, wayWords } from "../model/route.js";
import { hasRowsOf, type Snapshot } from "../model/snapshot.js";
import type { AnsweredLine } from "./answers.js";
import { isPassedDown, piecesOfRoute } from "./lines.js";
import { accessKey, type LineAccess } from "./record.js";

/** What the portal shows of one revoked line. */
export interface RevocationCheck {
  gone: boolean;
  /** Why it is not gone or, if it is, how the person still sees the same. */
  note: string;
}

type Standing = "kept" | "new" | "revoked" | "undecided";

const STILL_SEEN: Record<Standing, string> = {
  kept: "which was kept",
  new: "which is new since the review began",
  revoked: "which was revoked too",
  undecided: "which is undecided",
};
/** The worst first. */
const STANDINGS: readonly Standing[] = ["new", "revoked", "undecided", "kept"];

/**
 * Checks revoked lines against the portal as it is now. A line is gone once its own route is, and every other route to
 * the same access is one that a reviewer kept.
 */
export function revocationChecker(
  lines: readonly AnsweredLine[],
  frozen: Snapshot,
  current: Snapshot,
): (line: AnsweredLine) => RevocationCheck {
  const [then, now] = [new Routes(frozen, null), new Routes(current, null)];
  const byAccess = new Map(lines.map((line) => [accessKey(line), line]));
  const groupValues = ({ dimension, group }: LineAccess): ReadonlySet<number> =>
    then.holdersOn(dimension).get(`group:${group ?? 0}`)?.access.values ?? new Set();

  const lineOf = (access: LineAccess): AnsweredLine | undefined => {
    const inMany = typeof access.value === "number" && groupValues(access).has(access.value);
    return (
      byAccess.get(accessKey(access)) ?? (inMany ? byAccess.get(accessKey({ ...access, value: "many" })) : undefined)
    );
  };
  const standingOf = (access: LineAccess): Standing => {
    const line = lineOf(access);
    return !line ? "new" : line.decision === "keep" ? "kept" : line.decision === "revoke" ? "revoked" : "undecided";
  };

  const routeStanding = (route: Route, line: LineAccess): Standing => {
    const { user, dimension } = line;
    if (!isPassedDown(current, route, dimension)) return worst(piecesOfRoute(route, user, dimension).map(standingOf));

    // An inherited route counts as kept only if it gave the same before, and the lines that it comes from were kept.
    const old = then.of(user, dimension).find((other) => isSameRoute(other, route));
    const had = new Set(old?.values.map(({ id }) => id));
    if (!old || (old.complete && route.values.some(({ id }) => !had.has(id)))) return "new";
    const own = piecesOfRoute(route, user, dimension).filter(lineOf);
    const sources = sourcesOf(now, route, line).filter((source) => own.length === 0 || lineOf(source));
    return worst([...own, ...sources].map(standingOf));
  };

  return (line) => {
    const { user, dimension, value } = line;
    const { directory } = current;
    if (isHolderGone(directory, { kind: "user", id: user }))
      return { gone: true, note: "The account has been deleted." };
    if (isDimensionGone(directory, dimension)) return { gone: true, note: "The dimension has been deleted." };
    if (
      !hasRowsOf(current, dimension) ||
      current.members !== "whole" ||
      directory.user.refusal !== null ||
      directory.group.refusal !== null
    ) {
      return { gone: false, note: "It cannot be checked, because this account may not read all that gives access." };
    }

    const revoked = typeof value === "number" ? new Set([value]) : value === "many" ? groupValues(line) : null;
    const remaining = now.of(user, dimension).flatMap((route) => cutTo(route, line, revoked));
    const isOwn = (route: Route): boolean =>
      route.via === line.via && route.group?.id === line.group && route.what === (revoked ? "values" : value);
    if (remaining.some(isOwn)) return { gone: false, note: "It is still there." };

    const others = remaining.map((route) => ({ route, standing: routeStanding(route, line) }));
    const ways = new Set(others.map(({ route, standing }) => `${wayWords(route)}, ${STILL_SEEN[standing]}`));
    return {
      gone: others.every(({ standing }) => standing === "kept"),
      note: ways.size > 0 ? `The person still has this ${[...ways].join(", and ")}.` : "",
    };
  };
}

function isSameRoute(a: Route, b: Route): boolean {
  return a.via === b.via && a.group?.id === b.group?.id && a.what === b.what;
}

function worst(standings: readonly Standing[]): Standing {
  return STANDINGS.find((standing) => standings.includes(standing)) ?? "new";
}

/** The part of a route that gives, or may give, what a line is about. */
function cutTo(route: Route, { value }: LineAccess, values: ReadonlySet<number> | null): Route[] {
  if (value === "edit") return route.what === "edit" || route.via === "admin" ? [route] : [];
  if (route.what === "all") return [route];
  if (!values) return route.what === value && (route.values.length > 0 || !route.complete) ? [route] : [];
  const shared = route.values.filter(({ id }) => values.has(id));
  return shared.length > 0 || !route.complete ? [{ ...route, values: shared }] : [];
}

/** The grants further up that an inherited route comes from. Without a known hierarchy, all that it may come from. */
function sourcesOf(routes: Routes, route: Route, { user, dimension }: LineAccess): LineAccess[] {
  const { chains } = routes.withChains(route, { kind: "user", id: user }, dimension);
  if (chains?.every(({ from }) => from.what !== "inherited")) {
    return chains.flatMap(({ from, under }) =>
      under.slice(-1).flatMap((top) => piecesOfRoute({ ...from, values: top.values }, user, top.dimension.id)),
    );
  }
  const above = routes.access.dimensions.filter((upper) =>
    mayBeAbove(routes.access.snapshot.hierarchy, upper, dimension),
  );
  return above.flatMap((upper) =>
    routes
      .of(user, upper)
      .flatMap((other) => (other.what === "values" || other.what === "all" ? piecesOfRoute(other, user, upper) : [])),
  );
}
