import { createInterface } from "node:readline/promises";
import { failure, interrupted } from "../model/diagnostic.js";
import type { Plan } from "../model/plan.js";
import { counted } from "../model/words.js";
import { tell } from "./terminal.js";

/** Asks on a terminal. Anywhere else nobody can answer, and a "yes" that is piped in does not count. */
export async function ask({ calls, portal }: Plan, signal: AbortSignal): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    const hint = "Add --yes to apply without being asked.";
    throw failure("not-confirmed", "Nothing was written: there is no terminal to ask on", hint);
  }
  // Left in its own line mode, the terminal turns Ctrl-C into a signal as it does everywhere else.
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  tell(`Send ${counted(calls.length, "call")} to ${portal}? [y/N] `);
  for await (const answer of lines) {
    lines.close();
    return /^y(?:es)?$/i.test(answer.trim());
  }
  if (signal.aborted) throw interrupted();
  tell("\n");
  return false;
}
