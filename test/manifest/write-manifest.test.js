import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { writeManifest } from "../../src/manifest/write-manifest.js";
import { meaning, names, read, times } from "./reading.js";

const grant = (fields) => ({ groups: [], users: [], scope: "specific", values: [], edit: false, ...fields });
const write = (fields) =>
  writeManifest({ name: "Region", id: null, ignoreUsers: false, grants: [], ...fields }, "s.json");

function expectRoundTrip(name) {
  const long = times(60, () => name);
  const text = write({ name, grants: [grant({ groups: [name], users: long, values: [name, { key: name }] })] });
  const back = read(text);
  expect(back.found).toEqual([]);
  expect(back.entries[0].reference.name).toBe(name);
  expect([names(back.grant.holders.group), names(back.grant.holders.user)]).toEqual([[name], long]);
  expect(meaning(back.grant.values)).toEqual([{ name }, { key: name }]);
  for (const version of ["1.1", "1.2"]) {
    expect(parse(text, { version }).dimensions[0].grants[0].values).toEqual([name, { key: name }]);
  }
}

// biome-ignore format: a table
test.each([
  "NO", "y", "Null", "~", "007", "1.10", "1e3", "e3", "2024-01-01", "12:30", "__proto__", "<<", "*", "&a", "!a", "- a", "a - b",
  "a, b", "a: b", "a #b", "[a]", "{a}", '"a"', "it's", "CORP\\ann", " a ", "a  b", "a\nb", "a\r\n", "a\tb", "\0a", "a\x7f\x85",
  "a\u00a0b", "\ufeffa", "a\u2028", "“a*”", "=======", "---", "東京", "e\u0301", "😀", "a\u{e0041}", "a\ud800", "a".repeat(2000),
])("%j reads back letter for letter, in other readers too", expectRoundTrip);

test("so does any name", () => {
  const name = fc.oneof(fc.string(), fc.string({ unit: "binary" })).filter((text) => text.trim() !== "");
  fc.assert(fc.property(name, expectRoundTrip), { seed: 4, numRuns: 200 });
});

test("writes ids, scopes and a user map's dimension", () => {
  const grants = [grant({ groups: [{ id: 61 }], scope: "all", edit: true }), grant({ groups: ["Sales"] })];
  const text = write({ name: null, id: 53, ignoreUsers: true, grants });
  expect(read(text).found).toEqual([]);
  expect(text).toBe(`# yaml-language-server: $schema=s.json
version: 1
dimensions:
  - id: 53 # the portal gives no name
    ignore:
      users: ["*"] # a user map owns these grants
    grants:
      - groups: [{ id: 61 }]
        scope: all
        edit: true
      - groups: [Sales]
        values: []
`);
});

test("says on purpose that nobody has access", () => {
  expect(read(write({}))).toMatchObject({ found: [], entries: [{ grants: [] }] });
});
