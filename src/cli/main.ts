#!/usr/bin/env node
import { createRequire } from "node:module";

// A reader that has seen enough, as with `| head`, is no reason to stop: an apply may be under way.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE" || error.code === "EIO") return;
    process.once("exit", () => process.exit(1));
    if (stream === process.stdout) process.stderr.write(`The output cannot be written: ${error.message}\n`);
  });
}

// scripts/bundle.js makes these two files from all-commands.ts and only-validate.ts.
const args = process.argv.slice(2);
const bundle = args[0] === "validate" ? "./parts/only-validate.cjs" : "./parts/all-commands.cjs";
const { main }: typeof import("./all-commands.js") = createRequire(import.meta.url)(bundle);
await main(args);
