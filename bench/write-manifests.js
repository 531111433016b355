import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { NAMES } from "./estate.js";

const HEAD = "version: 1\ndimensions:\n";

/** In names, one grant for each holder and with no anchors, which is the most text that an estate can take. */
export function writeManifests(folder, grants, { oneFile = false, manage = "all" }) {
  const texts = new Map();
  for (const grant of grants) {
    const start = `  - name: ${NAMES.dimension(grant.dimension)}\n    manage: ${manage}\n    grants:\n`;
    texts.set(grant.dimension, (texts.get(grant.dimension) ?? start) + grantText(grant));
  }
  mkdirSync(folder, { recursive: true });
  const files = oneFile ? [["all", [...texts.values()].join("")]] : texts;
  for (const [name, text] of files) writeFileSync(join(folder, `${name}.yaml`), HEAD + text);
}

function grantText({ kind, holder, scope, edit, values }) {
  const access = scope === "specific" ? `values: [${values.map(NAMES.value).join(", ")}]` : `scope: ${scope}`;
  return `      - ${kind}s: [${NAMES[kind](holder)}]\n        ${access}\n${edit ? "        edit: true\n" : ""}`;
}
