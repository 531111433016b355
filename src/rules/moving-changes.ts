/** Which of a plan's changes have to do with a rule: those that may break it, and those behind a violation. */
import { NONE } from "../effective/value-set.js";
import type { WhoSeesWhat } from "../effective/who-sees-what.js";
import { type Surplus, surplus } from "../model/access.js";
import { dimensionsAbove, mayBeAbove } from "../model/hierarchy.js";
import { type HolderKey, holderKey } from "../model/holder.js";
import type { Named } from "../model/named.js";
import { type Change, plainAccess } from "../model/plan.js";
import type { Route } from "../model/route.js";
import { isBrokenByLoss, type Rule, type Violation } from "../model/rule.js";
import type { Cover } from "./rule-scope.js";

/** `always` is broken by what a change takes, and any other rule by what it gives. */
export function movedBy(change: Change, kind: Rule["kind"]): Surplus {
  const [before, after] = [plainAccess(change.before), plainAccess(change.after)];
  return isBrokenByLoss(kind) ? surplus(before, after) : surplus(after, before);
}

/** Whether a change could move something of a rule's covers for anyone, whatever else they have. */
export function bearsOn(change: Change, covers: readonly Cover[], kind: Rule["kind"], access: WhoSeesWhat): boolean {
  const { hierarchy } = access.snapshot;
  const { id } = change.dimension;
  const { scope, edit, values } = movedBy(change, kind);
  const wide = scope === "all" || scope === "inherited";
  const some = wide || values.length > 0;
  return covers.some((cover) => {
    if (cover.what !== "values") return id === cover.dimension && (cover.what === "edit" ? edit : scope === "all");
    // On a compound dimension, and below one, access may come from anywhere.
    const lineage = [cover.dimension, ...dimensionsAbove(hierarchy, cover.dimension)];
    if (lineage.some((each) => hierarchy.unexplained.get(each) === "other")) return some;
    // The cover above speaks for whatever passes down through it.
    if (id !== cover.dimension) return some && !cover.above && mayBeAbove(hierarchy, id, cover.dimension);
    return wide || (cover.any ? some : (access.index(id).setOf(values) & (cover.sure | cover.maybe)) !== NONE);
  });
}

/** One holder's part in a route: the route's own grant, or one at the top of a chain. */
type Link = Pick<Route, "what" | "values" | "origins"> & { holder: HolderKey; dimension: number };

type Routed = Pick<Violation, "kind" | "dimension" | "routes">;

function linksOf(route: Route, user: number, dimension: Named): Link[] {
  const tops = (route.chains ?? []).flatMap(({ from, under }) => under.slice(-1).map((top) => ({ ...from, ...top })));
  return [{ ...route, dimension }, ...tops].flatMap(({ via, group, dimension: { id }, ...share }) => {
    if (via !== "direct" && via !== "group") return [];
    const holder = holderKey(group ? { kind: "group", id: group.id } : { kind: "user", id: user });
    return { ...share, holder, dimension: id };
  });
}

function moves(change: Change, link: Link, kind: Rule["kind"]): boolean {
  if (change.dimension.id !== link.dimension || holderKey(change.holder) !== link.holder) return false;
  const { scope, edit, values } = movedBy(change, kind);
  if (link.what !== "values") return link.what === "edit" ? edit : scope === link.what;
  const moved = new Set(values);
  return link.values.some(({ id }) => moved.has(id));
}

/** The routes of a violation that some changes give. */
export function routesGiven(changes: readonly Change[], user: number, { kind, dimension, routes }: Routed): Route[] {
  const isGiven = (link: Link): boolean => changes.some((change) => moves(change, link, kind));
  return routes.filter((route) => linksOf(route, user, dimension).some(isGiven));
}

/** A part of a change without which a rule would hold, or could be seen to. */
export interface Offence extends Pick<Change, "dimension" | "holder" | "origins"> {
  rule: Rule;
  /** Null: all that the change gives or, for a rule that a loss breaks, takes. */
  part: Surplus | null;
  /** False where the change only might break the rule. */
  sure: boolean;
  /** Set where it is the loss that offends, whatever the kind of the rule. */
  isLoss: boolean;
}

export function offenceOf(
  rule: Rule,
  change: Pick<Change, "dimension" | "holder" | "origins">,
  part: Surplus | null,
  sure: boolean,
): Offence {
  const { dimension, holder, origins } = change;
  return { rule, dimension, holder, origins, part, sure, isLoss: isBrokenByLoss(rule.kind) };
}

/** The parts of changes on the routes of a new violation or, failing that, every change that bears on it. */
export function offencesBehind(
  rule: Rule,
  bearing: readonly Change[],
  user: number,
  { dimension, routes }: Omit<Routed, "kind">,
): Offence[] {
  const onRoutes = routes
    .flatMap((route) => linksOf(route, user, dimension))
    .flatMap((link) => {
      const change = bearing.find((each) => moves(each, link, rule.kind));
      if (!change) return [];
      const scope = link.what === "all" || link.what === "inherited" ? link.what : null;
      const part = { scope, edit: link.what === "edit", values: scope ? [] : link.values.map(({ id }) => id) };
      // A change has the lines of all that it gives, and a link only those of these values.
      const origins = !isBrokenByLoss(rule.kind) && link.origins.length > 0 ? link.origins : change.origins;
      return offenceOf(rule, { ...change, origins }, part, true);
    });
  return onRoutes.length > 0 ? onRoutes : bearing.map((change) => offenceOf(rule, change, null, true));
}
