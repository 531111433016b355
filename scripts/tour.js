// `npm start`: the main job from end to end, against a sandbox that lasts as long as this script.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { startSandbox } from "../dist/index.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "dimsync-tour-"));
cpSync(join(root, "examples"), join(scratch, "examples"), { recursive: true });
const sandbox = await startSandbox();

// Whatever portal the shell is set up for, the tour must not reach it.
const foreign = Object.entries(process.env).filter(([name]) => !name.startsWith("DIMSYNC_"));
const env = { ...Object.fromEntries(foreign), DIMSYNC_URL: sandbox.url, DIMSYNC_TOKEN: sandbox.token };

async function step(says, args, { exit = 0 } = {}) {
  console.log(`\n# ${says}\n$ dimsync ${args.join(" ")}\n`);
  const child = spawn(process.execPath, [join(root, "dist/cli.js"), ...args], { cwd: scratch, env, stdio: "inherit" });
  const [code] = await once(child, "exit");
  if (code !== exit) throw new Error(`dimsync ${args[0]} exited with ${code}`);
}

try {
  console.log(`A sandbox portal with a made-up company is running at ${sandbox.url}`);
  const manifests = ["examples/access", "examples/leads"];
  await step("What would change?", ["plan", ...manifests]);
  await step("Make it so.", ["apply", ...manifests, "--yes"]);
  await step("Is anything left?", ["plan", ...manifests, "--detailed-exitcode"]);
  await step("This portal lists no parents, so dimsync learns them from what the leads see.", [
    "list",
    "values",
    "--dimension",
    "Country",
  ]);
  await step("A rule stops a grant of Paris to contractors.", ["plan", ...manifests, "examples/refused"], {
    exit: 3,
  });
  console.log(`
That sandbox is gone now. To try things yourself, start one and paste its two export lines into a second terminal:

  node dist/cli.js sandbox

  node dist/cli.js drift examples/access          what has been clicked together by hand
  node dist/cli.js explain --user oliver.brown    why someone sees what they see
  node dist/cli.js import                         write manifests for everything that is live
  node dist/cli.js report --out report.html       who sees what, on one page`);
} finally {
  await sandbox.close();
  rmSync(scratch, { recursive: true, force: true });
}
