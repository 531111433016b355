import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeEach } from "vitest";

// A run keeps its state and journals in the working directory, which must not be the project's.
const folder = realpathSync(mkdtempSync(join(tmpdir(), "dimsync-cwd-")));
beforeEach(() => process.chdir(folder));
afterAll(() => {
  process.chdir(join(import.meta.dirname, "../.."));
  rmSync(folder, { recursive: true, force: true });
});
