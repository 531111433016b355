// Compiles the files in schema/ to plain functions: loading ajv and compiling would cost each run a fifth of a second.
import { readFileSync, writeFileSync } from "node:fs";
import Ajv from "ajv";
import standalone from "ajv/dist/standalone/index.js";

const root = new URL("..", import.meta.url);
const schema = (name) => JSON.parse(readFileSync(new URL(`schema/${name}.schema.json`, root), "utf8"));

function write(file, schemas, exported, options) {
  const ajv = new Ajv({ ...options, strictTypes: false, inlineRefs: false, code: { source: true, esm: true } });
  for (const [key, content] of Object.entries(schemas)) ajv.addSchema(content, key);
  writeFileSync(new URL(file, root), standalone(ajv, exported));
}

/** The reader checks the items of a list one by one, so the schema leaves them open. */
function withOpenLists(part) {
  if (Array.isArray(part)) return part.map(withOpenLists);
  if (typeof part !== "object" || part === null) return part;
  const keywords = Object.entries(part).filter(
    ([key, child]) => key !== "items" && !(key === "additionalProperties" && child.$ref),
  );
  return Object.fromEntries(keywords.map(([key, child]) => [key, withOpenLists(child)]));
}

const levels = ["dimension", "grant", "revokedEntry", "hierarchyItem", "rule", "target", "waiver"];
const items = ["group", "user", "value", "plainValue", "name", "cellText"];
const parts = [...levels, ...items].map((name) => [name, `manifest#/definitions/${name}`]);
write(
  "src/manifest/schema.generated.js",
  { manifest: withOpenLists(schema("manifest")) },
  { manifest: "manifest", ...Object.fromEntries(parts) },
  { allErrors: true, messages: false },
);
write(
  "src/plan/schema.generated.js",
  { "plan.schema.json": schema("plan"), "journal.schema.json": schema("journal") },
  { plan: "plan.schema.json", journalRecord: "journal.schema.json" },
);
write(
  "src/state/schema.generated.js",
  { "plan.schema.json": schema("plan"), "state.schema.json": schema("state") },
  { state: "state.schema.json" },
);
const snapshot = schema("snapshot");
write(
  "src/files/schema.generated.js",
  snapshot.definitions,
  Object.fromEntries(Object.keys(snapshot.definitions).map((name) => [name, name])),
);
write("src/review/schema.generated.js", { review: schema("review") }, { review: "review" });
