import type { Command } from "commander";
import { examples } from "../flags.js";

const EXAMPLES = examples([
  ["source <(dimsync completion bash)", "in ~/.bashrc"],
  ["source <(dimsync completion zsh)", "in ~/.zshrc, after compinit"],
  ["dimsync completion fish | source", "in ~/.config/fish/config.fish"],
]);

/** The library adds `completion` itself, and the hidden `complete` that its scripts call. It loads only for them. */
export async function addCompletion(root: Command, args: readonly string[]): Promise<void> {
  if (args[0] === "completion" || args[0] === "complete") {
    const { default: tab } = await import("@bomb.sh/tab/commander");
    tab(root, { completionCommandName: "completion" });
  } else {
    root.command("completion").argument("<shell>", "bash, zsh or fish");
  }
  root.commands
    .find((command) => command.name() === "completion")
    ?.description("Print a completion script for bash, zsh or fish")
    .addHelpText("before", EXAMPLES);
}
