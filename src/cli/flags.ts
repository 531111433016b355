import { Argument, type Command, InvalidArgumentError, Option } from "commander";
import { failure } from "../model/diagnostic.js";
import { CONCURRENCY } from "../model/limits.js";

export interface PortalFlags {
  url?: string;
  allowHttp?: boolean;
  timeout?: number;
  logLevel?: string;
}

export interface CompareFlags extends PortalFlags {
  dimension?: string[];
  skipMissing?: boolean;
  keepGoing?: boolean;
  /** False with --no-regrant. */
  regrant?: boolean;
}

export interface WriteFlags {
  yes?: boolean;
  journal?: string;
  concurrency: number;
  maxRevoke?: string;
  all?: boolean;
}

export const PLAN_FORMATS = ["text", "json", "markdown", "diff", "calls", "csv"] as const;
export type PlanFormat = (typeof PLAN_FORMATS)[number];

/** The text that a command's help opens with. */
export function examples(lines: [command: string, does: string][]): string {
  return `Examples:\n${lines.map(([command, does]) => `  # ${does}\n  ${command}\n`).join("")}`;
}

export function pathsArgument(): Argument {
  return new Argument("[paths...]", "manifests, or folders of them (default: access)");
}

/** The first is the default. */
export function formatOption(formats: readonly string[]): Option {
  return new Option("--format <format>", "the form of the output").choices(formats).default(formats[0]);
}

export function dimensionOption(): Option {
  const option = new Option("--dimension <name>", "only this dimension, by name or as id:53; repeatable");
  return option.argParser(repeated);
}

export function skipMissingOption(): Option {
  return new Option("--skip-missing", "warn of unknown users and values, and go on without them");
}

export function keepGoingOption(): Option {
  return new Option("--keep-going", "withhold what would stop the run, go on with the rest, and exit 2");
}

export function noRegrantOption(): Option {
  return new Option("--no-regrant", "do not give back access that someone removed in the portal");
}

export function allOption(): Option {
  return new Option("--all", "print everything, however long");
}

/** Commander keeps only the last value of a flag that is given twice. One that does not collect them must refuse. */
export function refuseRepeats(command: Command): void {
  for (const option of command.options.filter(({ required, parseArg }) => required && parseArg !== repeated)) {
    let first: string | undefined;
    command.on(`option:${option.name()}`, (value: string) => {
      first ??= value;
      if (first !== value)
        throw failure(
          "usage",
          `${option.long} is given twice, and takes only one value`,
          "Give it once, or run the command once for each.",
        );
    });
  }
  command.commands.forEach(refuseRepeats);
}

export function maxRevokeOption(): Option {
  return new Option(
    "--max-revoke <limit>",
    "how many holders may lose access on one dimension: N or N% (default: 25%)",
  );
}

export function withWriteFlags(command: Command): Command {
  return command
    .option("-y, --yes", "do not ask")
    .addOption(allOption())
    .addOption(maxRevokeOption())
    .option("--journal <file>", "append the record here (default: a new file under .dimsync/)")
    .option("--concurrency <n>", "calls in flight", wholeNumber(1, CONCURRENCY.most), CONCURRENCY.usual);
}

export function withPortalFlags(command: Command): Command {
  const levels = ["silent", "error", "warn", "info", "debug", "trace"];
  return command
    .optionsGroup("Connection (see dimsync --help for the variables):")
    .option("--url <url>", "the portal's address, in place of DIMSYNC_URL")
    .option("--allow-http", "allow plain http to another machine")
    .option("--timeout <seconds>", "how long a request may be silent (default: 30)", seconds)
    .addOption(new Option("--log-level <level>", "log requests to stderr").choices(levels));
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function seconds(text: string): number {
  const value = Number(/^(\d+(?:\.\d+)?)s?$/.exec(text)?.[1]);
  if (value >= 0.001 && value <= 86_400) return value;
  throw new InvalidArgumentError("Give a number of seconds, above 0 and at most 86400.");
}
