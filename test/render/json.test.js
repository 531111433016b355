import { expect, test } from "vitest";
import { jsonPieces, safeJson } from "../../src/render/json.js";

test.each([10_001, 11_000])("a list of %i items comes in short pieces that add up to its JSON", (length) => {
  const calls = Array.from({ length }, (_, id) => ({ id, name: "##[error]\u202e" }));
  const value = { unset: undefined, version: 1, calls, none: [], people: { missing: null, calls } };
  const pieces = [...jsonPieces(value)];
  expect(pieces.join("")).toBe(`${safeJson(JSON.stringify(value))}\n`);
  expect(Math.max(...pieces.map((piece) => piece.length))).toBeLessThan(20_000);
});
