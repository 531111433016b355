import type { Check, Checkup } from "../model/checkup.js";
import { counted } from "../model/words.js";
import { page, paragraph, type Screen } from "./screen.js";
import { terminalText } from "./terminal-text.js";

const COLOURS = { ok: "green", warning: "yellow", failed: "red" } as const;

/** `about` names the versions of dimsync, Node and the system. */
export function checkupText({ ok, checks }: Checkup, about: string, screen: Screen): string {
  const results = checks.flatMap(({ name, status, advice }) => [
    `${screen.paint(COLOURS[status], status.padEnd(7))} ${name}`,
    ...(advice === null ? [] : paragraph(terminalText(advice), screen, 8)),
  ]);
  const count = (wanted: Check["status"]): number => checks.filter(({ status }) => status === wanted).length;
  const caveat = count("warning") > 0 ? `, within the limits of ${counted(count("warning"), "warning")}` : "";
  const verdict = ok
    ? `dimsync can work with this portal${caveat}. Writes were not tried. Next: dimsync import`
    : `${counted(count("failed"), "check")} failed. Mend that before you apply anything.`;
  const summaries = checks.map(({ name, status, summary }) => `  ${name}: ${status}; ${terminalText(summary)}`);
  return page([
    results,
    [screen.paint("bold", "Summary for a bug report, without names, addresses or secrets"), `  ${about}`, ...summaries],
    paragraph(verdict, screen),
  ]);
}
