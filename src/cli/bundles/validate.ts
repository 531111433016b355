import { addValidate } from "../commands/validate.js";
import { run } from "../run.js";

export function main(args: string[]): Promise<void> {
  return run({ "Commands:": [addValidate] }, args);
}
