import type { GrantTerms } from "../edit/rewrite-grants.js";
import { type Access, asAccess, hasContent, NO_VALUES, sumAccess, surplus } from "../model/access.js";
import type { Grant } from "../model/desired-state.js";
import { diagnosticOf, failure } from "../model/diagnostic.js";
import { holderOf } from "../model/directory.js";
import { foldName } from "../model/fold-name.js";
import { type Holder, type HolderKind, holderKey } from "../model/holder.js";
import { didYouMean } from "../model/nearest.js";
import type { AccessItem } from "../model/people.js";
import { fileAndLine } from "../model/place.js";
import { isBrokenByLoss, type Rule, type Violation } from "../model/rule.js";
import { knownDimensions } from "../model/snapshot.js";
import { firstFew, quoted } from "../model/words.js";
import { meantId } from "../resolve/name-states.js";
import type { Workspace } from "../resolve/workspace.js";
import { judgeRules } from "../rules/judge-rules.js";
import { asApplied, grantsTo } from "./outcomes.js";
import { desiredOn, statesOf } from "./proposal.js";
import type { RevokeSelectors } from "./selectors.js";
import { distinctHolders, holderNamed, holderNames, selectedAccess, selectedDimensions } from "./selectors.js";
import { isSpelt } from "./spelling.js";

/** Works out what `revoke` is asked for. */

/** What to take from one holder on one dimension. */
export interface RevokeRequest {
  dimension: number;
  holder: Holder;
  /** Null is all that the holder has there. */
  access: Access | null;
  terms: GrantTerms;
}

/** A name that the manifests have, and whose account or group no longer exists. */
export interface DeletedHolder {
  kind: HolderKind;
  name: string;
  dimensions: number[];
  terms: GrantTerms;
}

export interface RevokeRequests {
  requests: RevokeRequest[];
  deleted: DeletedHolder[];
}

export function checkRevokeSelectors(selectors: RevokeSelectors): void {
  const { everything, rule, dimensions, values, scope, edit } = selectors;
  if (
    (everything || rule !== undefined) &&
    (values || scope || edit || (everything && (dimensions || rule !== undefined)))
  ) {
    const flag = everything
      ? "--everything takes all that a holder has"
      : "--rule finds the access that breaks the rule";
    throw failure("usage", `${flag}, so it cannot be narrowed in this way`, "Give one or the other.");
  }
  if (rule !== undefined) return;
  if (holderNames(selectors).length === 0)
    throw failure("usage", "Say whose access to revoke", "Give --user or --group, or give --rule.");
  if (!everything && !dimensions && !values) {
    throw failure("usage", "Say which access to revoke", "Give --dimension or --value, or give --everything.");
  }
}

export function revokeRequests(workspace: Workspace, selectors: RevokeSelectors, terms: GrantTerms): RevokeRequests {
  const { snapshot } = workspace;
  const dimensions = selectedDimensions(selectors, snapshot) ?? knownDimensions(snapshot);
  const named = holderNames(selectors).map(({ kind, name }) => ({
    kind,
    name,
    holder: holderOrDeleted(workspace, kind, name),
  }));
  const holders = distinctHolders(named.flatMap(({ holder }) => holder ?? []));
  if (selectors.rule !== undefined) {
    const isChosen = ({ dimension, holder }: RevokeRequest): boolean =>
      dimensions.includes(dimension) &&
      (named.length === 0 || holders.some((each) => holderKey(each) === holderKey(holder)));
    return {
      requests: againstRule(ruleNamed(workspace, selectors.rule), workspace, terms).filter(isChosen),
      deleted: [],
    };
  }
  return {
    requests: dimensions.flatMap((dimension) => {
      const access = selectedAccess(selectors, snapshot.directory, dimension);
      return holders.map((holder) => ({ dimension, holder, access, terms }));
    }),
    deleted: named.flatMap(({ kind, name, holder }) => (holder ? [] : { kind, name, dimensions, terms })),
  };
}

/** The name may be the one from before a rename. Null if only the manifests or the lock still have it. */
function holderOrDeleted(workspace: Workspace, kind: HolderKind, name: string): Holder | null {
  const { directory } = workspace.snapshot;
  try {
    return holderNamed(directory, kind, name);
  } catch (error) {
    if (diagnosticOf(error).code !== `unknown-${kind}`) throw error;
    const state = statesOf(workspace).of(kind, { name }, null);
    if (state.state === "renamed") return holderOf(directory, { kind, id: meantId(state) as number });
    const grants = workspace.manifests.entries.flatMap((entry) => [...entry.grants, ...entry.revoked]);
    if (state.state === "gone" || grants.some(({ holders }) => holders[kind].some((each) => isSpelt(each, name))))
      return null;
    throw error;
  }
}

export function ruleNamed({ rules }: Workspace, name: string): Rule {
  const rule = rules.find((each) => each.name === name) ?? rules.find((each) => foldName(each.name) === foldName(name));
  const names = rules.map((each) => each.name);
  const listed = names.length > 0 ? `The rules are ${firstFew(names, 10, quoted)}.` : "The manifests have no rules.";
  if (!rule) throw failure("usage", `There is no rule ${quoted(name)}`, didYouMean(name, names) ?? listed);
  if (!isBrokenByLoss(rule.kind)) return rule;
  throw failure(
    "usage",
    `The rule ${quoted(rule.name)} says what people must have, so revoking cannot meet it`,
    "Use dimsync grant.",
  );
}

/** The violations that an apply of the manifests would leave. */
export function violationsOf(rule: Rule, workspace: Workspace): Violation[] {
  return judgeRules([rule], asApplied(workspace), [], workspace.desired).violations;
}

/** An inherited route is left alone: it ends with the grant above it, and taking it would take allowed values too. */
function againstRule(rule: Rule, workspace: Workspace, given: GrantTerms): RevokeRequest[] {
  const terms = { ...given, reason: given.reason ?? `It breaks the rule: ${rule.name}` };
  const violations = violationsOf(rule, workspace);
  const breaking = new Set(violations.flatMap(({ origins }) => origins.map(({ file, line }) => `${file}:${line}`)));
  return violations.flatMap(({ user, dimension: { id: dimension }, routes, kind }): RevokeRequest | RevokeRequest[] => {
    if (!user) return [];
    const holder: Holder = { kind: "user", ...user };
    let parts: Access[];
    if (kind === "require") {
      const grants = grantsTo(holder, desiredOn(workspace, dimension)).filter(({ expired }) => !expired);
      const isBreaking = ({ place }: Grant): boolean => breaking.has(fileAndLine(place));
      const allowed = sumAccess(grants.filter((grant) => !isBreaking(grant)));
      // A grant of no values has no part to take, and would go on breaking the rule.
      if (grants.every((grant) => isBreaking(grant) && !hasContent(grant)))
        return { dimension, holder, access: null, terms };
      parts = grants.filter(isBreaking).map((grant) => asAccess(surplus(grant, allowed)));
    } else {
      parts = routes.filter(({ via, what }) => via === "direct" && what !== "inherited").map(itemAccess);
    }
    return parts.filter(hasContent).map((access) => ({ dimension, holder, access, terms }));
  });
}

export function itemAccess({ what, values }: { what: AccessItem["what"]; values: readonly { id: number }[] }): Access {
  if (what === "all" || what === "inherited") return { scope: what, edit: false, values: NO_VALUES };
  return { scope: "specific", edit: what === "edit", values: new Set(values.map(({ id }) => id)) };
}
