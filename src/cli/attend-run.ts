import type { ApplyResult } from "../model/apply-result.js";
import { type Plan, wentPastProblems } from "../model/plan.js";
import { jsonPieces } from "../render/json.js";
import { applyText } from "../render/plan/apply-text.js";
import { planText } from "../render/plan/plan-text.js";
import type { Progress, WriteOptions } from "../workflows/options.js";
import { ask } from "./ask.js";
import { author } from "./author.js";
import { EXIT } from "./exit-codes.js";
import type { PortalFlags, WriteFlags } from "./flags.js";
import { ProgressBar } from "./progress-bar.js";
import { stopSignal } from "./stop-signal.js";
import { tellProblems, tellWarnings } from "./tell-problems.js";
import { print, printInPieces, screenOf, tell } from "./terminal.js";

const WAITING = {
  reading: "Reading the portal",
  rereading: "Checking that the plan still holds",
  verifying: "Reading the portal back",
};

/** All that a person sees of a run that writes: the plan, the question, the progress and the report. */
export async function attendRun(
  flags: WriteFlags & PortalFlags & { format: string },
  run: (options: WriteOptions) => Promise<ApplyResult>,
  manifests?: string,
): Promise<ApplyResult> {
  const signal = stopSignal();
  const bar = new ProgressBar(flags.logLevel !== undefined && flags.logLevel !== "silent");
  let writing = false;
  const leftEarly = (): void => {
    if (writing) tell("Left with calls in flight, which may still land. Run plan to see what is left.\n");
  };
  signal.addEventListener("abort", () => {
    if (writing) tell("Stopping once the calls in flight have ended. Interrupt again to leave at once.\n");
    process.once("exit", leftEarly);
  });
  const onProgress = (progress: Progress): void => {
    writing = progress.phase === "writing";
    if (signal.aborted) return;
    if (progress.phase === "writing") bar.update(progress.done, progress.total);
    else if (progress.phase !== "planned") bar.show(WAITING[progress.phase]);
    else {
      bar.clear();
      showPlan(progress.plan, flags);
    }
  };
  const { journal, concurrency, yes } = flags;
  const confirm = async (plan: Plan): Promise<boolean> => {
    const agreed = await ask(plan, signal);
    if (agreed) bar.show(WAITING.rereading);
    return agreed;
  };
  const options = {
    signal,
    onProgress,
    confirm: yes ? undefined : confirm,
    journal,
    concurrency,
    ...(await author(manifests)),
  };
  const result = await run(options).finally(() => {
    writing = false;
    bar.clear();
  });

  if (flags.format === "json") await printInPieces(jsonPieces(result));
  else print(applyText(result, screenOf(process.stdout, flags)));
  if (result.stopped) tellProblems({ diagnostics: [result.stopped], omitted: 0 });
  else if (!result.ok && !result.errors) {
    const mayLag = result.calls.every(({ outcome }) => outcome === "done");
    if (mayLag)
      tell("The portal accepted every call. If it is slow to show writes, dimsync plan will soon find no change.\n");
    tell("Fix the cause and run again: the next run does only what is left.\n");
  }
  if (result.errors) tellProblems({ diagnostics: result.errors, omitted: 0 });
  if (result.warnings) tellProblems({ diagnostics: result.warnings, omitted: 0 });
  process.exitCode = !result.ok ? EXIT.error : wentPastProblems(result.plan) ? EXIT.differences : EXIT.done;
  return result;
}

/** Whoever is asked must see all of the plan, also where stdout is JSON or goes to a file. */
function showPlan(plan: Plan, { format, yes, all }: WriteFlags & { format: string }): void {
  tellWarnings(plan);
  const text = (stream: NodeJS.WriteStream): string =>
    planText(plan, screenOf(stream, { all: all || !yes })) + (plan.calls[0] ? "\n" : "");
  if (format === "text") print(text(process.stdout));
  const asked = !yes && process.stdin.isTTY && process.stderr.isTTY;
  if (asked && (format !== "text" || !process.stdout.isTTY)) tell(text(process.stderr));
}
