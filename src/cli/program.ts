import { Command, Help } from "commander";
import { examples, refuseRepeats } from "./flags.js";
import { version } from "./version.js";

/** What adds each command, under its heading in the help. */
export type Commands = Record<string, ((root: Command) => void)[]>;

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

export function program(commands: Commands): Command {
  const root = new Command("dimsync")
    .description("Access as code for Metric Insights: keep dimension grants in Git, and apply them safely.")
    .version(version())
    .exitOverride()
    .configureOutput({ outputError: () => {} })
    .configureHelp({ subcommandTerm: shortTerm })
    .addHelpText("before", EXAMPLES)
    .addHelpText("after", VARIABLES);
  for (const [task, own] of Object.entries(commands)) {
    root.commandsGroup(task);
    for (const add of own) add(root);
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
