import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CODES } from "../../src/model/codes.js";
import { LIMITS, mebibytes } from "../../src/model/limits.js";
import { figure } from "../../src/model/words.js";
import { resolved } from "../resolve/resolving.js";

const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), "utf8");
const captured = (text, pattern) => [...text.matchAll(pattern)].map(([, part]) => part);

test("docs/diagnostics.md explains every code, and no other", () => {
  expect(captured(page("diagnostics"), /^\| `([^`]+)` +\| \S.* \| \S.* \|$/gm).sort()).toEqual(CODES.toSorted());
});

test.each(["manifest", "tables"])("every manifest in docs/%s.md is valid", (name) => {
  const manifests = captured(page(name), /^```yaml\n(.*?)^```/gms);
  expect(manifests).not.toEqual([]);
  for (const text of manifests) expect(resolved(text, { offline: true }).found, text).toEqual([]);
});

test.each(Object.entries(LIMITS))("docs/manifest.md states the limit on %s", (name, limit) => {
  const stated = captured(page("manifest"), /\| ([\d,]+(?: MiB)?)[a-z ]* \|$/gm);
  expect(stated).toContain(name.endsWith("Bytes") ? mebibytes(limit) : figure(limit));
});
