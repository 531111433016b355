import { addAdopt } from "../commands/adopt.js";
import { addApply } from "../commands/apply.js";
import { addCi } from "../commands/ci.js";
import { addCompletion } from "../commands/completion.js";
import { addDiff } from "../commands/diff.js";
import { addDoctor } from "../commands/doctor.js";
import { addDrift } from "../commands/drift.js";
import { addExplain } from "../commands/explain.js";
import { addGrant, addRevoke } from "../commands/grant.js";
import { addImport } from "../commands/import.js";
import { addInit } from "../commands/init.js";
import { addList } from "../commands/list.js";
import { addLog } from "../commands/log.js";
import { addPlan } from "../commands/plan.js";
import { addReport } from "../commands/report.js";
import { addReview } from "../commands/review.js";
import { addRollback } from "../commands/rollback.js";
import { addSandbox } from "../commands/sandbox.js";
import { addShow } from "../commands/show.js";
import { addSnapshot } from "../commands/snapshot.js";
import { addTidy } from "../commands/tidy.js";
import { addValidate } from "../commands/validate.js";
import type { Commands } from "../program.js";
import { run } from "../run.js";

/** In the order of the help. Each loads its workflow only when it runs. */
export const COMMANDS: Commands = {
  "Get started:": [addSandbox, addDoctor, addImport, addInit],
  "Edit the manifests:": [addGrant, addRevoke, addValidate, addList, addTidy, addAdopt],
  "Change access:": [addPlan, addApply, addShow, addRollback],
  "Watch and review:": [addDrift, addExplain, addReport, addSnapshot, addDiff, addLog, addReview],
  "Automate:": [addCi, addCompletion],
};

export function main(args: string[]): Promise<void> {
  return run(COMMANDS, args);
}
