import type { Scope } from "./access.js";
import type { Origin } from "./desired-state.js";
import type { Diagnostic } from "./diagnostic.js";
import type { ValueId } from "./hierarchy.js";
import type { Holder, HolderKind } from "./holder.js";
import type { Named } from "./named.js";
import type { Route } from "./route.js";

/** Ids, and patterns in which `*` is any run of characters. */
export type Holders = Record<HolderKind, (number | string)[]>;

/** The access that a rule is about. */
export interface Target {
  dimension: Named;
  kind: "any" | "values" | "all" | "edit";
  /** What its names and patterns stood for when they were resolved. The patterns also cover what fits them later. */
  values: number[];
  match: string[];
  under: ValueId[];
  /** The dimensions that manifests declare to lie below, even where that hierarchy cannot be used. */
  declaredBelow?: number[];
}

export interface Waiver {
  holders: Holders;
  /** Its line, reason and expiry. */
  origin: Origin;
}

interface RuleBase {
  name: string;
  file: string;
  line: number;
  level: "error" | "warn";
  /** Null is everyone. */
  people: Holders | null;
  except: Holders & { admins: boolean };
  waivers: Waiver[];
}

/** A rule on what people see. */
export interface AccessRule extends RuleBase {
  kind: "never" | "always" | "apart";
  /** One for `never` and `always`. A side has several targets where the lock and the portal differ on a dimension. */
  sides: Target[][];
}

/** A rule on how grants are written. */
export interface RequireRule extends RuleBase {
  kind: "require";
  /** Null is any. */
  grants: {
    to: HolderKind | null;
    dimensions: number[] | null;
    scope: Scope | null;
    edit: boolean | null;
    files?: string[] | undefined;
  };
  exceptFiles: string[];
  reason: boolean;
  expiresWithinDays: number | null;
  within?: Limit[] | undefined;
}

/** One target under `within`. It covers its values and all that lies under them. */
export interface Limit {
  target: Target;
  /** The scopes `all` and `inherited` are allowed too. */
  all: boolean;
  edit: boolean;
}

/** A rule of a manifest with its names resolved. Plain data, since a saved plan carries it. */
export type Rule = AccessRule | RequireRule;

/** One person who breaks one rule on one dimension, or one grant to one holder that breaks a `require` rule. */
export interface Violation {
  /** Its name. */
  rule: string;
  kind: Rule["kind"];
  level: Rule["level"];
  /** The plan gives something forbidden that the person lacks today, or takes something required that they have. */
  new: boolean;
  /** Null only for a grant to a group. */
  user: Named | null;
  group?: Named;
  /** The user cannot sign in, and would have this once enabled. */
  disabled?: true;
  dimension: Named;
  /** `all` and `edit` have no `values`. Nor has `values` where an `always` rule asks for any value. */
  what: "values" | "all" | "edit";
  values: Named[];
  /** How the person has it or, under `always`, had it. */
  routes: Route[];
  /** The lines of the changes behind a new one, or the grant that breaks a `require` rule. */
  origins: Origin[];
  /** For `require`: what the grant lacks. */
  lacks?: string;
  /** When the waiver that covers it ends. */
  waivedUntil?: string;
  /** In drift: the next apply ends it. */
  fixed?: true;
}

/** A waiver that is about to end, or that can be deleted. */
export interface WaiverNote {
  rule: string;
  state: "ending" | "ended" | "unneeded";
  origin: Origin;
}

export function isAboutRules({ code }: Diagnostic): boolean {
  return code.startsWith("rule-");
}

/** A direct grant of a plan that would break a `require` rule if its user joined one of the rule's groups. */
export interface IfJoined {
  people: Holders;
  violation: Violation;
}

/** What a saved plan needs to be judged again. */
export interface SavedRules {
  rules: AccessRule[];
  /** The hierarchy that manifests declared: pairs of a value and its parent. */
  hierarchy: { dimension: number; parent: number; parents: [number, number][] }[];
  /** The grants of the plan that break a `require` rule, waived or not. */
  grants: Violation[];
  /** Where it could not be told whether a grant does. */
  grantDoubts?: Diagnostic[];
  ifJoined?: IfJoined[];
}

/** What all the code around a rule needs to know of its kind. A new kind does not compile without its row. */
export const RULE_KINDS: Record<Rule["kind"], { brokenBy: "gain" | "loss"; fix: string }> = {
  never: { brokenBy: "gain", fix: "Change the grant" },
  always: { brokenBy: "loss", fix: "Keep that access" },
  apart: { brokenBy: "gain", fix: "Change the grant" },
  require: { brokenBy: "gain", fix: "Change the grant so that it meets the rule" },
};

/** Such a rule says what people must have. Every other kind says what they must not be given. */
export function isBrokenByLoss(kind: Rule["kind"]): boolean {
  return RULE_KINDS[kind].brokenBy === "loss";
}

/** Whether a rule has `within`. */
export function hasLimit(rule: Rule): rule is RequireRule & { within: Limit[] } {
  return rule.kind === "require" && Boolean(rule.within);
}

/** The user who breaks a rule, or else the group whose grant does. */
export function violator({ user, group }: Pick<Violation, "user" | "group">): Holder {
  return user ? { kind: "user", ...user } : { kind: "group", ...(group as Named) };
}
