import type { PastRun } from "../apply/parse-journal.js";
import type { ApplyResult } from "../model/apply-result.js";
import type { Plan } from "../model/plan.js";
import { revokeLimit } from "../plan/mass-revocation.js";
import { order } from "../plan/order.js";
import { undo } from "../plan/undo.js";
import type { PortalReader } from "../portal/reader.js";
import { applyPrepared } from "./apply.js";
import { makePlan, settingFor } from "./make-plan.js";
import type { PortalOptions, WriteOptions } from "./options.js";
import { readPastRun } from "./read-past-run.js";
import type { Ready } from "./resume.js";
import { checkPortal, surveyAgain } from "./survey-again.js";
import { withReader } from "./with-portal.js";

interface RollbackOptions extends PortalOptions, WriteOptions {
  /** The journal of the run to undo. */
  from: string;
  /** Which of its runs. The default is the last. */
  run?: string | undefined;
  maxRevoke?: string | undefined;
  onChosen?: (run: PastRun) => void;
}

export async function planRollback(options: RollbackOptions): Promise<Plan> {
  return (await withReader(options, (reader) => prepare(reader, options))).plan;
}

/** Puts back what one run touched, through the same order and guards as any other plan. */
export function rollback(options: RollbackOptions): Promise<ApplyResult> {
  return applyPrepared(options, (reader) => prepare(reader, options));
}

async function prepare(reader: PortalReader, options: RollbackOptions): Promise<Ready> {
  const { from, run, journal, maxRevoke, connection } = options;
  revokeLimit(maxRevoke ?? null);
  const past = await readPastRun(from, run, journal);
  options.onChosen?.(past);
  checkPortal("The journal is of a run on", past.portal, reader);
  const known = await surveyAgain(reader, past);
  const difference = undo(past.touched, past.dimensions, known.live, known.directory);
  const setting = await settingFor(reader, known, difference.changes, connection.user);
  const terms = { portal: reader.url, warnings: { diagnostics: [], omitted: 0 }, maxRevoke };
  const plan = makePlan(difference, setting, terms);
  return { plan, setting, stages: order(plan.changes), undoes: past.run };
}
