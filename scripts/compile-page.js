// Builds the report's script and styles, which run in a browser, into two strings that the renderer inlines.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const folder = new URL("../src/render/report/", import.meta.url);

async function bundled(entry) {
  const { outputFiles } = await build({
    absWorkingDir: fileURLToPath(folder),
    entryPoints: [entry],
    bundle: true,
    write: false,
    target: ["chrome111", "firefox115", "safari16"],
    logLevel: "warning",
  });
  return JSON.stringify(outputFiles[0].text);
}

const [script, style] = await Promise.all(["page/main.ts", "page/style.css"].map(bundled));
writeFileSync(
  new URL("page.generated.js", folder),
  `export const script = ${script};\nexport const style = ${style};\n`,
);
