// Plans and applies the example manifests on a sandbox. Run it with: node examples/library/sync.js
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { apply, DimsyncError, drift, plan, startSandbox } from "dimsync";

const paths = [fileURLToPath(new URL("../access", import.meta.url))];
const journals = await mkdtemp(join(tmpdir(), "dimsync-example-"));
const sandbox = await startSandbox();
const connection = { url: sandbox.url, token: sandbox.token };

try {
  const planned = await plan({ connection, paths });
  for (const { action, holder, dimension } of planned.changes) {
    console.log(`${action} ${holder.kind} ${holder.name} on ${dimension.name}`);
  }

  const result = await apply({
    connection,
    plan: planned,
    journal: join(journals, "run.jsonl"),
    signal: AbortSignal.timeout(60_000),
    onProgress: (progress) => {
      if (progress.phase === "verifying") console.log("Reading the portal back");
    },
  });
  console.log(`${result.counts.done} of ${result.calls.length} calls are done`);
  if (!result.ok) process.exitCode = 1;

  const { drifted } = await drift({ connection, paths });
  console.log(drifted ? "The portal still differs" : "No drift is left");
} catch (error) {
  if (!(error instanceof DimsyncError)) throw error;
  for (const { code, message } of error.diagnostics) console.error(`${code}: ${message}`);
  process.exitCode = 1;
} finally {
  await sandbox.close();
  await rm(journals, { recursive: true });
}
