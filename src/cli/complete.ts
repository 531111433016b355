import type { Complete, RootCommand } from "@bomb.sh/tab";
import type { Command } from "commander";
import { print } from "./terminal.js";
import { commandNamed } from "./usage-error.js";

/** The answer that leaves a word to the shell's own file completion. The library never gives it. */
const FILES = ":0";

/** The library's bash script needs the bash-completion package, completes no paths, and runs any $(…) on the line. */
const BASH = `_dimsync() {
  local word rest words=()
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ $word == = ]] || words+=("$word")
  done
  COMPREPLY=()
  while IFS=$'\\t' read -r word rest; do
    case $word in
      ${FILES}) ;;
      :*) compopt +o default 2> /dev/null ;;
      *) COMPREPLY+=("$word") ;;
    esac
  done < <(dimsync complete -- "\${words[@]}" "$2" 2> /dev/null)
}
complete -o default -F _dimsync dimsync
`;

/** An ES module, which not every supported Node can require. */
const library = () => import("@bomb.sh/tab");

export async function printScript(shell: string): Promise<void> {
  if (shell === "bash") print(BASH);
  else (await library()).script(shell, "dimsync", "dimsync");
}

/** `words` follow "dimsync" on the line, and the last is the one being typed. */
export async function printCandidates(root: Command, words: string[]): Promise<void> {
  const command = commandNamed(root, words.slice(0, -1));
  if (command !== root && isPath(command, words)) print(`${FILES}\n`);
  else (await described(root)).parse(words);
}

function isPath(command: Command, words: string[]): boolean {
  const [previous, current = ""] = words.slice(-2);
  if (current.startsWith("-") && !current.includes("=")) return false;
  const flag = current.startsWith("-") ? current.split("=")[0] : previous;
  const option = command.options.find(({ long, required }) => required && long === flag);
  if (option) return /<(?:file|folder)>/.test(option.flags);
  const [first, ...others] = command.registeredArguments;
  if (!first?.argChoices) return first !== undefined;
  // Paths come only after the choice, as in "ci plan access/".
  return others.length > 0 && words.slice(0, -1).some((word) => first.argChoices?.includes(word));
}

async function described(root: Command): Promise<RootCommand> {
  const help = root.createHelp();
  const tree = new (await library()).RootCommand();
  tree.optionLookupMode = "local";
  const add = (command: Command, path: string): void => {
    const node = command === root ? tree : tree.command(path, command.description());
    for (const { long = "", short, description, required, argChoices } of help.visibleOptions(command)) {
      if (required) node.option(long.slice(2), description, offering(argChoices));
      else node.option(long.slice(2), description, short?.slice(1));
    }
    for (const argument of command.registeredArguments) node.argument(argument.name(), offering(argument.argChoices));
    for (const child of help.visibleCommands(command)) add(child, `${path} ${child.name()}`.trim());
  };
  add(root, "");
  return tree;
}

function offering(choices: readonly string[] = []): (complete: Complete) => void {
  return (complete) => {
    for (const choice of choices) complete(choice, "");
  };
}
