// Preloaded into each Node process that is measured. As an ES module it would slow `node -e 0`, and flatter the ratio.
process.on("exit", () => require("node:fs").writeSync(3, JSON.stringify(process.resourceUsage())));
