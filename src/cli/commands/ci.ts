import { Argument, type Command } from "commander";
import { EXIT } from "../exit-codes.js";
import { examples, noRegrantOption, type PortalFlags, pathsArgument, withPortalFlags } from "../flags.js";

const JOBS = {
  plan: async () => (await import("../../workflows/ci/plan.js")).ciPlan,
  apply: async () => (await import("../../workflows/ci/apply.js")).ciApply,
  nightly: async () => (await import("../../workflows/ci/nightly.js")).ciNightly,
  request: async () => (await import("../../workflows/ci/request.js")).ciRequest,
};

const EXAMPLES = examples([
  ["dimsync ci plan", "comment on a pull request with its plan"],
  ["dimsync ci apply --no-regrant", "apply a merge, but do not give back what was removed in the portal"],
  ["dimsync ci nightly access/staging", "save a snapshot, report drift, apply and tidy, for one of several portals"],
  ["dimsync ci request", "turn a filled-in form into a pull request"],
]);

export function addCi(root: Command): void {
  const command = root
    .command("ci")
    .description("Do one whole job on GitHub or GitLab")
    .addHelpText("before", EXAMPLES)
    .addArgument(new Argument("<job>", "the job").choices(Object.keys(JOBS)))
    .addArgument(pathsArgument())
    .addOption(noRegrantOption());
  withPortalFlags(command).action(run);
}

async function run(name: keyof typeof JOBS, paths: string[], flags: PortalFlags & { regrant: boolean }): Promise<void> {
  const { ciOptions } = await import("../ci-options.js");
  const job = await JOBS[name]();
  const outcome = await job({ ...(await ciOptions(flags)), paths, noRegrant: !flags.regrant });
  process.exitCode = outcome === "failed" ? EXIT.error : EXIT[outcome];
}
