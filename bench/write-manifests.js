import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { NAMES } from "./estate.js";

const HEAD = "version: 1\ndimensions:\n";
const editText = (edit) => (edit ? "        edit: true\n" : "");

/**
 * In names, one grant for each holder and with no anchors, which is the most text that an estate can take.
 * With `tables`, each value row is a row of a CSV file instead.
 */
export function writeManifests(folder, grants, { oneFile = false, tables = false, manage = "all" }) {
  const texts = new Map();
  const csvs = new Map();
  const add = (dimension, text) => {
    const start = `  - name: ${NAMES.dimension(dimension)}\n    manage: ${manage}\n    grants:\n`;
    texts.set(dimension, (texts.get(dimension) ?? start) + text);
  };
  for (const grant of grants) {
    const { kind, holder, dimension, scope, edit, values } = grant;
    if (!tables || scope !== "specific") {
      add(dimension, grantText(grant));
      continue;
    }
    const table = `${dimension}-${kind}s${edit ? "-edit" : ""}.csv`;
    if (!csvs.has(table))
      add(dimension, `      - table: ${table}\n        columns: { ${kind}: Holder, value: Value }\n${editText(edit)}`);
    const rows = values.map((value) => `${NAMES[kind](holder)},${NAMES.value(value)}\r\n`);
    csvs.set(table, (csvs.get(table) ?? "Holder,Value\r\n") + rows.join(""));
  }
  mkdirSync(folder, { recursive: true });
  const files = oneFile ? [["all", [...texts.values()].join("")]] : texts;
  for (const [name, text] of files) writeFileSync(join(folder, `${name}.yaml`), HEAD + text);
  for (const [name, text] of csvs) writeFileSync(join(folder, name), text);
}

function grantText({ kind, holder, scope, edit, values }) {
  const access = scope === "specific" ? `values: [${values.map(NAMES.value).join(", ")}]` : `scope: ${scope}`;
  return `      - ${kind}s: [${NAMES[kind](holder)}]\n        ${access}\n${editText(edit)}`;
}
