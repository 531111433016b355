import type { ApplyResult } from "../model/apply-result.js";
import type { Plan } from "../model/plan.js";
import { applyText } from "../render/apply-text.js";
import { json } from "../render/json.js";
import { planText } from "../render/plan-text.js";
import type { Progress, WriteOptions } from "../workflows/options.js";
import { ask } from "./ask.js";
import { EXIT } from "./exit-codes.js";
import type { WriteFlags } from "./flags.js";
import { ProgressBar } from "./progress-bar.js";
import { stopSignal } from "./stop-signal.js";
import { tellProblems, tellWarnings } from "./tell-problems.js";
import { print, screenOf, tell } from "./terminal.js";

/** All that a person sees of a run that writes: the plan, the question, the progress and the report. */
export async function attendRun(
  flags: WriteFlags & { format: string },
  run: (options: WriteOptions) => Promise<ApplyResult>,
): Promise<ApplyResult> {
  const signal = stopSignal();
  const bar = new ProgressBar();
  let writing = false;
  signal.addEventListener("abort", () => {
    bar.clear();
    if (writing) tell("Stopping once the calls in flight have ended. Interrupt again to leave at once.\n");
  });
  const onProgress = (progress: Progress): void => {
    writing = progress.phase === "writing";
    if (progress.phase === "planned") showPlan(progress.plan, flags);
    else if (progress.phase === "writing") bar.update(progress.done, progress.total);
    else if (progress.phase === "verifying") bar.show("Reading the portal back");
  };
  const { journal, concurrency, yes } = flags;
  const confirm = yes ? undefined : (plan: Plan): Promise<boolean> => ask(plan, signal);
  const result = await run({ signal, onProgress, confirm, journal, concurrency, ...author() }).finally(() =>
    bar.clear(),
  );

  print(flags.format === "json" ? json(result) : applyText(result, screenOf(process.stdout)));
  if (result.stopped) tellProblems({ diagnostics: [result.stopped], omitted: 0 });
  else if (!result.ok) tell("Mend the cause and run again: the next run does only what is left.\n");
  process.exitCode = result.ok ? EXIT.done : EXIT.error;
  return result;
}

/** Whoever is asked must see the plan, also where stdout is JSON or goes to a file. */
function showPlan(plan: Plan, { format, yes }: WriteFlags & { format: string }): void {
  tellWarnings(plan);
  const text = (stream: NodeJS.WriteStream): string => planText(plan, screenOf(stream)) + (plan.calls[0] ? "\n" : "");
  if (format === "text") print(text(process.stdout));
  const asked = !yes && process.stdin.isTTY && process.stderr.isTTY;
  if (asked && (format !== "text" || !process.stdout.isTTY)) tell(text(process.stderr));
}

/** From GitHub Actions, GitLab CI, Azure Pipelines, CircleCI, Bitbucket or Jenkins. */
function author(): Pick<WriteOptions, "commit" | "actor"> {
  const first = (names: string): string | undefined =>
    names
      .split(" ")
      .map((name) => process.env[name])
      .find(Boolean);
  return {
    commit: first(
      "DIMSYNC_COMMIT GITHUB_SHA CI_COMMIT_SHA BUILD_SOURCEVERSION CIRCLE_SHA1 BITBUCKET_COMMIT GIT_COMMIT",
    ),
    actor: first("DIMSYNC_ACTOR GITHUB_ACTOR GITLAB_USER_LOGIN BUILD_REQUESTEDFOR CIRCLE_USERNAME"),
  };
}
