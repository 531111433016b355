import { addValidate } from "./commands/validate.js";
import { run } from "./run.js";

/** Editors and Git hooks run `validate` all the time, and it takes less time than loading the other commands would. */
export function main(args: string[]): Promise<void> {
  return run({ "Commands:": [addValidate] }, args);
}
