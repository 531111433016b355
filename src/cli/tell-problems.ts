import { repositoryPath } from "../files/repository-path.js";
import type { Diagnostics } from "../model/diagnostic.js";
import type { Plan } from "../model/plan.js";
import { diagnosticsGithub } from "../render/diagnostics/diagnostics-github.js";
import { diagnosticsText } from "../render/diagnostics/diagnostics-text.js";
import { screenOf, tell } from "./terminal.js";

/** On stderr, and on GitHub Actions also as annotations: its runner reads both streams. */
export function tellProblems(problems: Diagnostics): void {
  tell(diagnosticsText(problems, screenOf(process.stderr)));
  if (process.env.GITHUB_ACTIONS === "true") tell(annotations({ ...problems, omitted: 0 }));
}

/** Followed by an empty line, to part them from the result. */
export function tellWarnings({
  warnings,
  omittedWarnings,
  problems = [],
}: Pick<Plan, "warnings" | "omittedWarnings" | "problems">): void {
  const diagnostics = [...problems.filter(({ severity }) => severity === "error"), ...warnings];
  if (diagnostics.length === 0) return;
  tellProblems({ diagnostics, omitted: omittedWarnings });
  tell("\n");
}

export function annotations(problems: Diagnostics): string {
  return diagnosticsGithub(problems, (file) => repositoryPath(file, process.env.GITHUB_WORKSPACE ?? "."));
}
