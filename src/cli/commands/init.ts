import { type Command, Option } from "commander";
import { CI_HOSTS, type CiHost } from "../../model/ci.js";
import { examples } from "../flags.js";
import { tellWarnings } from "../tell-problems.js";
import { print, screenOf } from "../terminal.js";

const EXAMPLES = examples([
  ["dimsync init --ci github", "make this folder an access repository for GitHub"],
  ["dimsync init --ci gitlab", "or for GitLab"],
]);

export function addInit(root: Command): void {
  root
    .command("init")
    .description("Write an access repository into this folder")
    .addHelpText("before", EXAMPLES)
    .addOption(new Option("--ci <host>", "where its jobs run").choices(CI_HOSTS).makeOptionMandatory())
    .action(run);
}

async function run({ ci }: { ci: CiHost }): Promise<void> {
  const { init } = await import("../../workflows/ci/init.js");
  const { setupText } = await import("../../render/repository/setup-text.js");
  const { written, warnings } = await init(ci);
  tellWarnings({ warnings, omittedWarnings: 0 });
  print(setupText(ci, written, screenOf(process.stdout)));
}
