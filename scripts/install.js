// Installs the locked dependencies unless they are there, so that each npm script works in a fresh clone.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = new URL("..", import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), "utf8"));

const { dependencies, devDependencies } = readJson("package.json");
const locked = readJson("package-lock.json").packages;
const isInstalled = (name) => {
  const manifest = `node_modules/${name}/package.json`;
  return existsSync(new URL(manifest, root)) && readJson(manifest).version === locked[`node_modules/${name}`].version;
};

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // npm hands its own flags down to scripts, so --global, --omit and --dry-run have to be taken back.
  const flags = "--ignore-scripts --include=dev --global=false --dry-run=false --no-audit --no-fund";
  execSync(`npm ci ${flags} --prefix .`, { cwd: fileURLToPath(root), stdio: ["ignore", 2, 2] });
}
