import { CommanderError } from "commander";
import { DimsyncError, errorOf } from "../model/diagnostic.js";
import { json } from "../render/json.js";
import { EXIT } from "./exit-codes.js";
import { type Commands, program } from "./program.js";
import { tellProblems } from "./tell-problems.js";
import { print } from "./terminal.js";
import { usageError } from "./usage-error.js";

/** Runs one command line and sets the exit code. No error gets past it. */
export async function run(commands: Commands, args: string[]): Promise<void> {
  const root = program(commands);
  try {
    await root.parseAsync(args, { from: "user" });
  } catch (thrown) {
    // Help and the version are printed already. Help that nobody asked for is a usage error.
    if (thrown instanceof CommanderError && /^commander\.(?:help|version)/.test(thrown.code)) {
      process.exitCode = thrown.exitCode === 0 ? EXIT.done : EXIT.error;
      return;
    }
    const { diagnostics, omitted, refused } =
      thrown instanceof CommanderError ? new DimsyncError([usageError(thrown, root, args)]) : asFailure(thrown);
    tellProblems({ diagnostics, omitted });
    if (wantsJson(args)) print(json({ version: 1, ok: false, diagnostics, omitted }));
    process.exitCode = refused ? EXIT.refused : EXIT.error;
  }
}

function asFailure(thrown: unknown): DimsyncError {
  if (thrown instanceof DimsyncError) return thrown;
  const { message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
  const where = /^\s+(at .*)/m.exec(stack ?? "")?.[1] ?? "";
  return new DimsyncError([errorOf("internal", message, `This is a fault in dimsync, ${where}. Please report it.`)]);
}

/** Read from the words themselves, because parsing them may be what failed. */
function wantsJson(args: string[]): boolean {
  return args.some((arg, index) => arg === "--format=json" || (arg === "--format" && args[index + 1] === "json"));
}
