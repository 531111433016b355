import { readFileSync } from "node:fs";
import Ajv from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseAllDocuments } from "yaml";
import { decode } from "../../src/manifest/decode.js";
import { parse } from "../../src/manifest/parse.js";
import { Reporter } from "../../src/manifest/reporter.js";
import { CODES } from "../../src/model/codes.js";
import { Problems } from "../../src/model/problems.js";
import { offlineNames } from "../../src/resolve/offline-names.js";
import { resolve } from "../../src/resolve/resolve.js";
import { mutated } from "./mutations.js";
import { CLEAN, meaning, read, withGrant } from "./reading.js";

const RUNS = { seed: 4, numRuns: Number(process.env.MUTATIONS ?? 1000) };

const schema = JSON.parse(readFileSync(new URL("../../schema/manifest.schema.json", import.meta.url), "utf8"));
const editorCheck = new Ajv({ strictTypes: false }).compile(schema);

function editorAccepts(text) {
  const documents = parseAllDocuments(text, { merge: true, schema: "core", logLevel: "silent" });
  return documents.map((document) => document.toJS()).every((data) => data === null || editorCheck(data));
}

function expectExplained(content) {
  const { entries, diagnostics } = read(content);
  resolve(entries, { names: offlineNames(), now: 0, problems: new Problems() });
  for (const { code, file, message, hint } of diagnostics) {
    expect(CODES).toContain(code);
    expect(file).toBe("a.yaml");
    expect(`${message} ${hint}`).not.toMatch(/undefined|\[object |Cannot read/);
  }
}

test("no mutation of a manifest ends in a stack trace", () => {
  fc.assert(fc.property(mutated, expectExplained), RUNS);
});

test("nor does any damage to its bytes", () => {
  const damage = fc.array(fc.tuple(fc.nat(CLEAN.length), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.property(fc.constantFrom("utf8", "utf16le"), damage, (encoding, changes) => {
    const bytes = Buffer.from(CLEAN, encoding);
    for (const [at, byte] of changes) bytes[at] = byte;
    expectExplained(bytes);
  });
  fc.assert(property, { ...RUNS, numRuns: 500 });
});

test("draining lists at every token changes neither the tree nor the verdict", () => {
  const treeOf = (text, drainEvery) => {
    const problems = new Problems();
    const budget = { bytes: Number.MAX_SAFE_INTEGER, used: 0 };
    const documents = parse(new Reporter({ file: "a.yaml", text }, problems), budget, drainEvery);
    return problems.errors > 0 ? "refused" : meaning(documents);
  };
  const property = fc.property(mutated, (text) => {
    expect(treeOf(text, 1)).toEqual(treeOf(text, Number.POSITIVE_INFINITY));
  });
  fc.assert(property, RUNS);
});

test("what the tool accepts means what the library reads, and passes the published schema", () => {
  const accepted = fc
    .sample(mutated, RUNS)
    .filter((text) => read(text).errors === 0)
    .map((text) => decode("a.yaml", Buffer.from(text), new Problems()).text);
  expect(accepted.length).toBeGreaterThan(50);
  for (const text of accepted) {
    const documents = parseAllDocuments(text, { merge: true, schema: "failsafe", logLevel: "silent" });
    expect(
      documents.flatMap(({ errors }) => errors),
      text,
    ).toEqual([]);
    const plain = documents.flatMap((document) => document.toJS() || []).map((data) => JSON.stringify(data));
    expect(meaning(read(plain.join("\n---\n")).entries), text).toEqual(meaning(read(text).entries));
    // To an editor, a bare null cannot be told from a blank.
    if (!/: null\b/.test(text)) expect(editorAccepts(text), text).toBe(true);
  }
});

test.each([
  [true, "values: [NO, 007, 1.10, 1e3, null, 2024-01-01, true, { key: 007 }, { name: null }, { id: 007 }]"],
  [true, "values: 007"],
  [true, "scope: All Dimension Values", "edit: Yes", "expires: 20270331", "reason: 4711"],
  [true, "scope: all", "edit: TRUE", "expires: 31.03.2027"],
  [false, "values:"],
  [false, "scope: some"],
  [false, "scope: all", "edti: true"],
  [false, "values: [{ email: a@b.c }]"],
  [false, "values: [[A]]"],
])("the tool and an editor agree that it is %s of %j", (valid, ...lines) => {
  const text = withGrant("users: ann", ...lines);
  expect([read(text).errors === 0, editorAccepts(text)]).toEqual([valid, valid]);
});
