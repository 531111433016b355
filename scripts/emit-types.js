// Writes the declarations that the library's entry point reaches, and no others, to dist/types/.
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const all = mkdtempSync(join(tmpdir(), "dimsync-types-"));
try {
  const emit = ["--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--stripInternal"];
  const flags = [...emit, "--noCheck", "--outDir", all];
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags], { cwd: root, stdio: ["ignore", 2, 2] });
  const reached = new Set(["index.d.ts"]);
  for (const file of reached) {
    cpSync(join(all, file), join(root, "dist/types", file));
    for (const [, path] of readFileSync(join(all, file), "utf8").matchAll(/"(\.[^"]*)\.js"/g)) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
} finally {
  rmSync(all, { recursive: true, force: true });
}
