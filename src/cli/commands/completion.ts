import { Argument, type Command } from "commander";
import { examples } from "../flags.js";

const EXAMPLES = examples([
  ['eval "$(dimsync completion bash)"', "in ~/.bashrc"],
  ["source <(dimsync completion zsh)", "in ~/.zshrc, after compinit"],
  ["dimsync completion fish | source", "in ~/.config/fish/config.fish"],
]);

/** The scripts that `completion` prints call the hidden `complete` at each Tab. */
export function addCompletion(root: Command): void {
  root
    .command("completion")
    .description("Print a completion script for bash, zsh or fish")
    .addHelpText("before", EXAMPLES)
    .addArgument(new Argument("<shell>", "the shell").choices(["bash", "zsh", "fish"]))
    .action(async (shell: string) => (await import("../complete.js")).printScript(shell));
  root
    .command("complete", { hidden: true })
    .argument("[words...]")
    .action(async (words: string[]) => (await import("../complete.js")).printCandidates(root, words));
}
