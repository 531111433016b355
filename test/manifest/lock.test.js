import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { writeLock } from "../../src/manifest/lock.js";
import { parseLock } from "../../src/manifest/lock-parse.js";
import { Problems } from "../../src/model/problems.js";
import { ROOT } from "../support/command.js";

const STORED = readFileSync(`${ROOT}test/stored/v1/lock/dimsync.lock`, "utf8");

function parsed(content) {
  const problems = new Problems();
  return { lock: parseLock("dimsync.lock", Buffer.from(content), problems), ...problems.result() };
}

test("the stored lock opens, and is written again as it was", () => {
  const { lock } = parsed(STORED);
  expect([...lock.keys()]).toEqual(["bi.example.com", "staging.example.com:8443/bi"]);
  expect(lock.get("bi.example.com")).toEqual(
    expect.arrayContaining([
      { subject: "user", dimension: null, spelling: { email: "bob@example.com" }, id: 22 },
      { subject: "value", dimension: 2, spelling: { name: "Côte d'Ivoire", key: "CI" }, id: 204 },
      { subject: "pattern", dimension: 2, pattern: 101 },
    ]),
  );
  expect(writeLock(new Map([...lock].reverse().map(([portal, lines]) => [portal, lines.toReversed()])))).toBe(STORED);
});

test.each([
  ["Windows line ends", STORED.replaceAll("\n", "\r\n")],
  ["UTF-16", Buffer.from(`\ufeff${STORED}`, "utf16le")],
  ["a line that both sides of a merge added", STORED.replace('user "ann" = 21\n', "$&$&")],
])("reads the same with %s", (_, content) => {
  expect(writeLock(parsed(content).lock)).toBe(STORED);
});

test("any name stays on one line, and comes back", () => {
  const texts = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom('" = 1', "a\u2028b", "\ufeff", "=======", "\\"),
  );
  const lines = fc
    .record({ name: texts, key: texts })
    .map((spelling) => ({ subject: "value", dimension: 1, spelling, id: 2 }));
  const roundTrip = (line) => {
    const text = writeLock(new Map([["bi", [line]]]));
    expect(text.split(/[\n\r\u2028\u2029\x85]/)).toHaveLength(7);
    expect(parsed(text).lock.get("bi")).toEqual([line]);
  };
  fc.assert(fc.property(lines, roundTrip), { seed: 1 });
});

test.each([
  ["a merge conflict", STORED.replace('user "ann"', "<<<<<<< HEAD\n$&"), "merge conflict", 11],
  ["no content", "", '"version 1"', undefined],
  ["no id", STORED.replace(" = 21", ""), "cannot be read", 11],
  ["a bad escape", STORED.replace('"ann"', '"a\\nn\\q"'), "cannot be read", 11],
  ["an id that is not the written one", STORED.replace("id 23 = 23", "id 23 = 24"), "cannot be read", 13],
  ["two ids for a name", STORED.replace('user "ann" = 21\n', '$&user "ann" = 22\n'), "two ids", 12],
  ["no portal", STORED.replace("portal bi.example.com\n", ""), "under no portal", 5],
  ["a cut within an id", STORED.slice(0, STORED.indexOf("= 101") + 4), "cut off", 14],
])("one with %s is an error that says how to rebuild it", (_, content, cause, line) => {
  const { lock, diagnostics } = parsed(content);
  expect([lock, diagnostics.length, diagnostics[0].line]).toEqual([null, 1, line]);
  expect(diagnostics[0]).toMatchObject({
    code: "bad-lock",
    message: expect.stringContaining(cause),
    hint: expect.stringContaining("dimsync tidy"),
  });
});

test("a newer one is refused by name", () => {
  expect(parsed("version 2\nanything").diagnostics).toMatchObject([
    { code: "newer-version", message: "dimsync.lock is a version 2 lock, and this dimsync reads version 1" },
  ]);
});
