// Bundles src/ into dist/. The packages under "dependencies" stay outside and load only in the commands that use them.
// The others are built in: some have so many small files that loading them would take longer than a whole `validate`,
// and some are ES modules, which not every supported Node can require.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const read = (...path) => readFileSync(join(root, ...path), "utf8");
const { dependencies } = JSON.parse(read("package.json"));

rmSync(join(root, "dist"), { recursive: true, force: true });
const common = {
  absWorkingDir: root,
  outdir: "dist",
  bundle: true,
  platform: "node",
  target: "node20.19",
  preserveSymlinks: true,
  external: Object.keys(dependencies),
  alias: {
    // The same code as yaml's build for Node, which reads process.env for every token.
    yaml: "./node_modules/yaml/browser/index.js",
  },
  metafile: true,
  logLevel: "warning",
};
const library = await build({
  ...common,
  entryPoints: { cli: "src/cli/main.ts", index: "src/index.ts" },
  format: "esm",
  splitting: true,
  chunkNames: "parts/[name]-[hash]",
});
// As ES modules, a plan would load about a hundred files. One CommonJS file starts sooner, and still runs a module or
// loads a package only when a command imports it.
const commands = await build({
  ...common,
  entryPoints: ["src/cli/bundles/*.ts"],
  entryNames: "parts/[name]",
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  // Its only use is createRequire, which also takes a path.
  define: { "import.meta.url": "__filename" },
  minifyWhitespace: true,
  lineLimit: 200,
});
chmodSync(join(root, "dist/cli.js"), 0o755);

const inputs = Object.keys({ ...library.metafile.inputs, ...commands.metafile.inputs });
const builtIn = inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
const notices = [...new Set(builtIn)].sort().map((folder) => {
  const { name, version } = JSON.parse(read(folder, "package.json"));
  const licence = readdirSync(join(root, folder)).find((file) => /^licen[cs]e/i.test(file));
  return `${name} ${version}\n\n${read(folder, licence).trim()}\n`;
});
writeFileSync(join(root, "dist/third-party-licences.txt"), notices.join(`\n${"-".repeat(80)}\n\n`));
