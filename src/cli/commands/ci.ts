import { Argument, type Command } from "commander";
import { EXIT } from "../exit-codes.js";
import { examples, type PortalFlags, withPortalFlags } from "../flags.js";

const JOBS = {
  plan: async () => (await import("../../workflows/ci/plan.js")).ciPlan,
  apply: async () => (await import("../../workflows/ci/apply.js")).ciApply,
  nightly: async () => (await import("../../workflows/ci/nightly.js")).ciNightly,
};

const EXAMPLES = examples([
  ["dimsync ci plan", "comment on a pull request with its plan"],
  ["dimsync ci apply", "apply a merge"],
  ["dimsync ci nightly", "save a snapshot, report drift, end expired grants, apply, and tidy"],
]);

export function addCi(root: Command): void {
  const command = root
    .command("ci")
    .description("Do one whole job on GitHub or GitLab")
    .addHelpText("before", EXAMPLES)
    .addArgument(new Argument("<job>", "the job").choices(Object.keys(JOBS)));
  withPortalFlags(command).action(run);
}

async function run(name: keyof typeof JOBS, flags: PortalFlags): Promise<void> {
  const { ciOptions } = await import("../ci-options.js");
  const job = await JOBS[name]();
  const outcome = await job(await ciOptions(flags));
  process.exitCode = outcome === "failed" ? EXIT.error : EXIT[outcome];
}
