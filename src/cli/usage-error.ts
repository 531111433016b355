/** Commander's own messages repeat what was typed, and a secret in the wrong place would end up in a CI log. */
import type { Command, CommanderError } from "commander";
import { type Diagnostic, errorOf } from "../model/diagnostic.js";
import { didYouMean } from "../model/nearest.js";

const SECRET_FLAG = /token|key|secret|password|app-?id/i;

export function usageError({ code, message }: CommanderError, root: Command, args: readonly string[]): Diagnostic {
  const command = commandNamed(root, args);
  const help = `See ${fullName(command)} --help.`;
  const said = (text: string, hint: string | null = null): Diagnostic => errorOf("usage", text, hint ?? help);
  const word = /'(.*)'/s.exec(message)?.[1] ?? "";

  switch (code) {
    case "commander.unknownCommand": {
      const commands = command.createHelp().visibleCommands(command);
      const names = commands.map((each) => each.name());
      const hint = didYouMean(word, names);
      return said(`Unknown command${hint ? shown(word) : ""}`, hint);
    }
    case "commander.unknownOption": {
      const flag = /^(?:--[^=]*|-.)/s.exec(word)?.[0] ?? "";
      if (flagsOf(command).includes(flag)) return said(`${flag} takes no value`);
      return said(`Unknown flag${shown(flag)}`, flagHint(flag, word.split("=")[0] ?? "", command));
    }
    case "commander.invalidArgument": {
      const [, value = "", why = ""] = /(?:argument|value) '(.*)' is invalid.*?\. (.*)$/s.exec(message) ?? [];
      const flag = /^error: option '([^ ]+)/.exec(message)?.[1];
      const choices = /^Allowed choices are (.*)\.$/.exec(why)?.[1];
      const subject = flag ?? fullName(command);
      if (!choices) return said(`${subject} cannot take that value`, why);
      return said(`${subject} takes one of ${choices}`, didYouMean(value, choices.split(", ")));
    }
    default:
      return said(message.replace(/^error: (.)/, (_, first: string) => first.toUpperCase()));
  }
}

/** The command that the first words name, such as `review start`. */
export function commandNamed(parent: Command, [first, ...rest]: readonly string[]): Command {
  const command = parent.commands.find((each) => each.name() === first);
  return command ? commandNamed(command, rest) : parent;
}

function fullName(command: Command): string {
  return command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
}

function shown(word: string): string {
  return /^(?:-[A-Za-z]|-{0,2}[a-z][a-z-]{0,23})$/.test(word) ? ` ${word}` : "";
}

function flagHint(flag: string, typed: string, command: Command): string | null {
  if (SECRET_FLAG.test(flag)) return "No secret is a flag. See dimsync --help for the variables.";
  if (flag === "--dry-run" && command.name() === "apply") return "The dry run is dimsync plan.";
  if (command.commands.some((each) => flagsOf(each).includes(flag))) return "Put it after the command.";
  // Without the dashes, which would make any two short flags look alike.
  const bare = (name: string): string => name.replace(/^-+/, "");
  const hint = bare(typed).length > 1 ? didYouMean(bare(typed), flagsOf(command).map(bare)) : null;
  return hint?.replace(/ "/g, ' "--') ?? null;
}

function flagsOf(command: Command): string[] {
  return command
    .createHelp()
    .visibleOptions(command)
    .flatMap(({ long }) => long ?? []);
}
