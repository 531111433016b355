import type { Check, Checkup } from "../../model/checkup.js";
import { counted } from "../../model/words.js";
import { page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";

const COLOURS = { ok: "green", warning: "yellow", failed: "red" } as const;

/** `about` names the versions of dimsync, Node and the system. */
export function checkupText({ ok, checks, journal }: Checkup, about: string, screen: Screen): string {
  const results = checks.flatMap(({ name, status, advice, notes }) => [
    `${screen.paint(COLOURS[status], status.padEnd(7))} ${name}`,
    ...[advice ?? [], notes].flat().flatMap((text) => paragraph(terminalText(text), screen, 8)),
  ]);
  const count = (wanted: Check["status"]): number => checks.filter(({ status }) => status === wanted).length;
  const caveat = count("warning") > 0 ? `, within the limits of ${counted(count("warning"), "warning")}` : "";
  const next =
    journal === null
      ? "Writes were not tried: dimsync doctor --try-writes GROUP does that, on an empty group."
      : "Next: dimsync import";
  const trouble = checks.every(({ status, summary }) => status !== "failed" || summary === "interrupted")
    ? "The run was interrupted, and nothing had failed until then. Run it again to try the rest."
    : `${counted(count("failed"), "check")} failed. Fix that before you apply anything.`;
  const conclusion = ok ? `dimsync can work with this portal${caveat}. ${next}` : trouble;
  const summaries = checks.map(({ name, status, summary }) => `  ${name}: ${status}; ${terminalText(summary)}`);
  return page([
    results,
    [screen.paint("bold", "Summary for a bug report, without names, addresses or secrets"), `  ${about}`, ...summaries],
    [
      ...(journal === null ? [] : [`The calls are recorded in ${terminalText(journal)}`]),
      ...paragraph(conclusion, screen),
    ],
  ]);
}
