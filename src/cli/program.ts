import { Command, Help } from "commander";
import { addAdopt } from "./commands/adopt.js";
import { addApply } from "./commands/apply.js";
import { addCi } from "./commands/ci.js";
import { addCompletion } from "./commands/completion.js";
import { addDiff } from "./commands/diff.js";
import { addDoctor } from "./commands/doctor.js";
import { addDrift } from "./commands/drift.js";
import { addExplain } from "./commands/explain.js";
import { addGrant, addRevoke } from "./commands/grant.js";
import { addImport } from "./commands/import.js";
import { addInit } from "./commands/init.js";
import { addList } from "./commands/list.js";
import { addLog } from "./commands/log.js";
import { addPlan } from "./commands/plan.js";
import { addReport } from "./commands/report.js";
import { addReview } from "./commands/review.js";
import { addRollback } from "./commands/rollback.js";
import { addSandbox } from "./commands/sandbox.js";
import { addShow } from "./commands/show.js";
import { addSnapshot } from "./commands/snapshot.js";
import { addTidy } from "./commands/tidy.js";
import { addValidate } from "./commands/validate.js";
import { examples, refuseRepeats } from "./flags.js";
import { version } from "./version.js";

/** In the order of the help. Each loads its workflow only when it runs. */
const COMMANDS: Record<string, ((root: Command) => void)[]> = {
  "Get started:": [addSandbox, addDoctor, addImport, addInit],
  "Edit the manifests:": [addGrant, addRevoke, addValidate, addList, addTidy, addAdopt],
  "Change access:": [addPlan, addApply, addShow, addRollback],
  "Watch and review:": [addDrift, addExplain, addReport, addSnapshot, addDiff, addLog, addReview],
  "Automate:": [addCi, addCompletion],
};

const EXAMPLES = examples([
  ["dimsync sandbox", "start a stand-in portal to try things on"],
  ["dimsync doctor", "check the connection to a portal"],
  ["dimsync import", "write what is live to access/"],
  ["dimsync plan", "show what apply would change"],
]);

const VARIABLES = `
Connection:
  DIMSYNC_URL     the portal's address
  DIMSYNC_TOKEN   a personal token, or else all three of
  DIMSYNC_APP_ID, DIMSYNC_APP_KEY and DIMSYNC_USER
  Each secret also has a _FILE form, such as DIMSYNC_TOKEN_FILE.
  Behind a gateway: DIMSYNC_HEADERS, or DIMSYNC_CLIENT_CERT_FILE and
  DIMSYNC_CLIENT_KEY_FILE.

Exit: 0 done, 1 error, 2 differences, 3 refused with nothing written`;

export function program(): Command {
  const root = new Command("dimsync")
    .description("Access as code for Metric Insights: keep dimension grants in Git, and apply them safely.")
    .version(version())
    .exitOverride()
    .configureOutput({ outputError: () => {} })
    .configureHelp({ subcommandTerm: shortTerm })
    .addHelpText("before", EXAMPLES)
    .addHelpText("after", VARIABLES);
  for (const [task, commands] of Object.entries(COMMANDS)) {
    root.commandsGroup(task);
    for (const add of commands) add(root);
  }
  root.commandsGroup("Get started:").helpCommand(true);
  refuseRepeats(root);
  return root;
}

/** A long list of choices would leave the descriptions no room. */
function shortTerm(command: Command): string {
  return new Help()
    .subcommandTerm(command)
    .replace(" [options]", "")
    .replace(/<\w+\|.*?>/, "<kind>");
}
