// Bundles src/ into dist/. The packages under "dependencies" stay outside and load only in the commands that use them.
// The others are built in, because loading their many small files would take longer than a whole `validate`.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const read = (...path) => readFileSync(join(root, ...path), "utf8");
const { dependencies } = JSON.parse(read("package.json"));

rmSync(join(root, "dist"), { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: { cli: "src/cli/main.ts", index: "src/index.ts" },
  outdir: "dist",
  chunkNames: "parts/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  preserveSymlinks: true,
  external: Object.keys(dependencies),
  alias: {
    // The same code as yaml's build for Node, which reads process.env for every token.
    yaml: "./node_modules/yaml/browser/index.js",
  },
  // commander is CommonJS, and requires Node's own modules.
  banner: {
    js: 'import { createRequire as requireFor } from "node:module";\nconst require = requireFor(import.meta.url);',
  },
  metafile: true,
  logLevel: "warning",
});
chmodSync(join(root, "dist/cli.js"), 0o755);

const builtIn = Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []);
const notices = [...new Set(builtIn)].sort().map((folder) => {
  const { name, version } = JSON.parse(read(folder, "package.json"));
  const licence = readdirSync(join(root, folder)).find((file) => /^licen[cs]e/i.test(file));
  return `${name} ${version}\n\n${read(folder, licence).trim()}\n`;
});
writeFileSync(join(root, "dist/third-party-licences.txt"), notices.join(`\n${"-".repeat(80)}\n\n`));
