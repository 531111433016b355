import { peopleEffects } from "../effective/people-effects.js";
import type { Diagnostics } from "../model/diagnostic.js";
import type { Membership } from "../model/membership.js";
import type { Change, Plan } from "../model/plan.js";
import { assemble } from "../plan/assemble.js";
import type { Difference } from "../plan/diff.js";
import type { Operator } from "../plan/self-lockout.js";
import { type PortalReader, Refusal } from "../portal/reader.js";
import type { CrossCheck } from "./cross-check.js";
import { findOperator } from "./find-operator.js";
import type { Survey } from "./survey.js";

/** What is known of the portal when a plan is made, and needed again to carry it out. */
export interface Setting extends Survey, CrossCheck {
  membership: Membership | null;
  operator: Operator | null;
}

/** Membership is one request however many people there are, and none where nothing changes. */
export async function settingFor(
  reader: PortalReader,
  known: Survey & CrossCheck,
  changes: readonly Change[],
  user: string | undefined,
): Promise<Setting> {
  const members = changes.length > 0 ? await reader.membership() : null;
  const membership = members instanceof Refusal ? null : members;
  return { ...known, membership, operator: changes.length > 0 ? findOperator(user, known, membership) : null };
}

interface Terms {
  portal: string;
  warnings: Diagnostics;
  maxRevoke: string | undefined;
}

export function makePlan(difference: Difference, setting: Setting, { portal, warnings, maxRevoke }: Terms): Plan {
  const people = peopleEffects(difference.changes, setting);
  return assemble(difference, { ...setting, portal, people, warnings, maxRevoke: maxRevoke ?? null });
}
