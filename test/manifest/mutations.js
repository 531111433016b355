import fc from "fast-check";
import { parse } from "yaml";
import { CLEAN, EVERY_KEY } from "./reading.js";

const ANCHORED = `x-dach: &dach [Germany, "Austria", 'Switzerland', 007, # a comment
  { id: 7, name: Italy }, NO, 1.10]
x-base: &base { edit: Yes, expires: 31 Mar 2027 }
version: 1
dimensions:
- id: 53
  grants:
  - <<: *base
    users: [{ email: a@b.c }, ann, bob, eve]
    values: *dach
    # a comment
  - groups: Sales
    scope: Inherited
    reason: |
      Two
      lines
`;

const SEEDS = [CLEAN, ANCHORED, EVERY_KEY, `${CLEAN}---\n${ANCHORED}`, JSON.stringify(parse(CLEAN), null, 1)];

// biome-ignore format: a table
const PIECES = [
  ..."\n\t\r\0 -:,[]{}#&*!|>'\"%@`?\\é\ufeff\u2028", "- ", ": ", "? ", "\n  ", "\n---\n", "\n...\n", "<<: ", "*dach", "*base",
  "&dach ", "!!omap ", "!!set ", "!!binary ", "!!null ", "__proto__", "null", "%YAML 1.1\n", "[]", "{}", ", x", "a/b~: ",
];

const EDITS = [
  (text, at, _, piece) => text.slice(0, at) + piece + text.slice(at),
  (text, at, other, piece) => text.slice(0, at) + piece + text.slice(at + (other % 12)),
  (text, at, other) => text.slice(0, at) + text.slice(at + (other % 12)),
  (text, at, other) => text.slice(0, at) + text.slice(other, other + 30) + text.slice(at),
  (text, at) => text.slice(0, at),
  byLine((lines, at) => lines.toSpliced(at, 1)),
  byLine((lines, at, other) => lines.toSpliced(at, 0, lines[other % lines.length])),
  byLine((lines, at, other) => lines.with(at, " ".repeat(other % 12) + lines[at].trimStart())),
  byLine((lines, at, _, piece) => lines.with(at, lines[at].replace(/: .*/, `: ${piece}`))),
];

function byLine(edit) {
  return (text, at, other, piece) => {
    const lines = text.split("\n");
    return edit(lines, at % lines.length, other, piece).join("\n");
  };
}

const position = fc.noBias(fc.nat(10_000));
const edit = fc.tuple(fc.constantFrom(...EDITS), position, position, fc.constantFrom(...PIECES));

/** Valid manifests after a few slips of the hand. */
export const mutated = fc
  .tuple(fc.constantFrom(...SEEDS), fc.array(edit, { minLength: 1, maxLength: 3 }))
  .map(([seed, edits]) =>
    edits.reduce(
      (text, [apply, a, b, piece]) => apply(text, a % (text.length + 1), b % (text.length + 1), piece),
      seed,
    ),
  );
