import assert from "node:assert/strict";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "./run.js";

/** The errors that it expects show that the types are not `any`. */
const CONSUMER = `
import { type ApplyResult, apply, DimsyncError, type Plan, plan, startSandbox } from "dimsync";
import { adopt, diff, snapshot, tidy } from "dimsync";

const connection = await startSandbox({ signal: AbortSignal.timeout(1) });
const made: Plan = await plan({ connection, onProgress: (progress) => progress.phase });
export const result: ApplyResult = await apply({ connection, plan: made });
export const isStale = (error: unknown): boolean => error instanceof DimsyncError && error.code === "stale-plan";
const { file } = await snapshot({ connection, out: "now.jsonl" });
export const changed: boolean = (await diff({ before: file, connection })).changed;
export const patches: string[] = [await tidy({ connection }), await adopt({ connection, dryRun: true })].flatMap(
  ({ files }) => files.map(({ patch }) => patch),
);
// @ts-expect-error
await plan({});
// @ts-expect-error
made.calls[0]?.method === "GET";
`;

export function checkLibrary(node, project, clone) {
  cpSync(join(clone, "examples"), join(project, "examples"), { recursive: true });
  assert.match(run(node, ["examples/library/sync.js"], project), /No drift is left/);
}

/** With no @types/node, and with the package's own declarations checked too. */
export function checkTypes(project, clone) {
  writeFileSync(join(project, "consumer.ts"), CONSUMER);
  const strict = ["--strict", "--exactOptionalPropertyTypes", "--noUncheckedIndexedAccess", "--skipLibCheck", "false"];
  const flags = [...strict, "--module", "nodenext", "--target", "es2022", "--noEmit"];
  run(join(clone, "node_modules/.bin/tsc"), [...flags, "consumer.ts"], project);
}
