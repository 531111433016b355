#!/usr/bin/env node
import { run } from "./run.js";

// A reader that has seen enough, as with `| head`, is no reason to stop: an apply may be under way.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE" || error.code === "EIO") return;
    process.once("exit", () => process.exit(1));
    if (stream === process.stdout) process.stderr.write(`The output cannot be written: ${error.message}\n`);
  });
}

await run(process.argv.slice(2));
