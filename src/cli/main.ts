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

// scripts/bundle.js makes one file of each in bundles/. The two commands that are run most, and are over soonest, have
// their own, because Node reads through all the code in a file before it runs any.
const args = process.argv.slice(2);
const bundle = args[0] === "validate" || args[0] === "plan" ? args[0] : "all";
const { main }: typeof import("./bundles/all.js") = createRequire(import.meta.url)(`./parts/${bundle}.cjs`);
await main(args);
