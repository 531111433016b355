import { describe, expect, test } from "vitest";
import { parseAllDocuments } from "yaml";
import {
  deleteKey,
  itemsAt,
  keysDraft,
  listAt,
  literal,
  partsOf,
  removeItems,
  setKey,
  textDraft,
  valueAt,
} from "../../src/edit/draft.js";
import { FileDraft } from "../../src/edit/file-draft.js";
import { addGrant, addReferences, removeHolders, splitOff } from "../../src/edit/grant-edits.js";
import { decode } from "../../src/manifest/decode.js";
import { Problems } from "../../src/model/problems.js";
import { dice, saved, styled } from "./random-style.js";

const open = (bytes) => new FileDraft({ source: decode("a.yaml", bytes, new Problems()), bytes });

function edit(content, change) {
  const file = open(Buffer.from(content));
  change(file.drafts[0]);
  const bytes = Buffer.from(file.edited().bytes);
  return typeof content === "string" ? bytes.toString() : bytes;
}

const drop =
  (...names) =>
  (root) =>
    removeItems(root, "v", ({ text }) => names.includes(text));
const add =
  (...names) =>
  (root) =>
    addReferences(root, "v", names);
const rename = (from, text) => (root) => {
  for (const part of partsOf(root)) if (part.text === from) part.text = text;
};
const under = (key, change) => (root) => change(valueAt(root, key));
const grant = (root, at = 0) => itemsAt(root, "grants")[at];
const newGrant = (root) => {
  const draft = keysDraft({});
  addReferences(draft, "users", ["cy"]);
  addReferences(draft, "values", ["B", { id: 7 }]);
  setKey(draft, "expires", literal("2027-03-31"));
  addGrant(root, draft);
};

// biome-ignore format: a table
test.each([
  ["v: [a, b, c] # x\n", drop("b"), "v: [a, c] # x\n"],
  ["v: [ a,b,c ]\n", drop("b", "c"), "v: [ a ]\n"],
  ["v: [a, b]\n", drop("a", "b"), "v: []\n"],
  ["v: [\n  a, # first\n  b, # second\n  c\n ]\n", drop("c"), "v: [\n  a, # first\n  b # second\n ]\n"],
  ["v: [a, b,\n  c, d]\n", drop("b", "c"), "v: [a,\n  d]\n"],
  ["v:\n- a # one\n# about b\n- b # two\n\n- c\n", drop("b"), "v:\n- a # one\n# about b\n\n- c\n"],
  ["v: # none soon\n  - a\nw: 1\n", drop("a"), "v: [] # none soon\nw: 1\n"],
  ["v:\n  - a\n  - b", drop("b"), "v:\n  - a"],
  ["v: [a, c]\n", add("b"), "v: [a, b, c]\n"],
  ["v: [z,c]\n", add("b"), "v: [z,c,b]\n"],
  ["v: ['a']\n", add("it's"), "v: ['a', 'it''s']\n"],
  ['v: ["007"]\n', add("b", "NO"), 'v: ["007", b, "NO"]\n'],
  ["v: a # one\n", add("b"), "v: [a, b] # one\n"],
  ["v:\n-   a # one", add("b", { id: 5, cause: "why" }), "v:\n-   a # one\n-   b\n-   { id: 5 } # why"],
  ["v: [\n  a, # one\n ]\n", add("b"), "v: [\n  a, # one\n  b,\n ]\n"],
  ['{\n\t"v": [\n\t\t"a"\n\t]\n}', add({ id: 5 }), '{\n\t"v": [\n\t\t"a",\n\t\t{"id": 5}\n\t]\n}'],
  ["v: [ 'a' , b ]\n", rename("a", "c"), "v: [ 'c' , b ]\n"],
  ["v: { a: [b] }\n", rename("a", "x: y"), 'v: { "x: y": [b] }\n'],
  ["v: >-\n  a\n\n# end\n", rename("a", "b"), "v: b\n\n# end\n"],
])("%j is edited in its own style", (before, change, after) => {
  expect(edit(before, change)).toBe(after);
});

// biome-ignore format: a table
test.each([
  ["grants: [] # nobody\n", "grants: # nobody\n  - users: [cy]\n    values: [B, { id: 7 }]\n    expires: 2027-03-31\n"],
  [
    "grants:\n- users:\n  - 'ann'\n  scope: all\n\n- users:\n  - 'bob'\n  scope: all\n",
    "grants:\n- users:\n  - 'ann'\n  scope: all\n\n- users:\n  - 'bob'\n  scope: all\n\n- users:\n  - 'cy'\n  values:\n  - 'B'\n  - { id: 7 }\n  expires: 2027-03-31\n",
  ],
  [
    "grants:\n  - { users: [ann], scope: all }\n",
    "grants:\n  - { users: [ann], scope: all }\n  - { users: [cy], values: [B, { id: 7 }], expires: 2027-03-31 }\n",
  ],
  ['{"grants":[]}', '{"grants":[{"users":["cy"],"values":["B",{"id":7}],"expires":"2027-03-31"}]}'],
])("a new grant in %j looks like its neighbours", (before, after) => {
  expect(edit(before, newGrant)).toBe(after);
});

test("the key that shares a line with its dash can go", () => {
  const before = "grants:\n  - groups: [g] # gone\n    users: [ann]\n";
  expect(edit(before, (root) => deleteKey(grant(root), "groups"))).toBe("grants:\n  - users: [ann]\n");
});

describe("an anchor", () => {
  const shared = "x-l: &l [a, b] # both\np: { v: *l }\nq: { v: *l }\n";
  const both = (change) => (root) => ["p", "q"].map((key) => under(key, change)(root));

  // biome-ignore format: a table
  test.each([
    ["changes where all its uses do", shared, both(drop("a")), "x-l: &l [b] # both\np: { v: *l }\nq: { v: *l }\n"],
    ["is written out for the one use that changes", shared, under("q", drop("a")), "x-l: &l [a, b] # both\np: { v: *l }\nq: { v: [b] }\n"],
    ["moves to its alias when its own grant changes", "v: &l [a, b]\nw: *l\nz: *l\n", drop("a"), "v: [b]\nw: &l [a, b]\nz: *l\n"],
    ["moves to its alias when its own grant goes", "v: &l\n  - a\nw: *l # same\n", (root) => deleteKey(root, "v"), "w: &l # same\n  - a\n"],
    ["that is merged is overridden", "x-b: &b { v: [a, b] }\np:\n  <<: *b\nq:\n  <<: *b\n", under("p", drop("a")), "x-b: &b { v: [a, b] }\np:\n  <<: *b\n  v: [b]\nq:\n  <<: *b\n"],
    ["that is merged is written out where a key must go", "x-b: &b { v: a, w: b }\np:\n  <<: *b\n  z: c\n", (root) => deleteKey(valueAt(root, "p"), "v"), "x-b: &b { v: a, w: b }\np:\n  z: c\n  w: b\n"],
  ])("%s", (_, before, change, after) => {
    expect(edit(before, change)).toBe(after);
  });

  test("is still used by a holder that is split off", () => {
    const before = "x-l: &l [a]\ngrants:\n  - users: [ann, bob] # two\n    values: *l\n    expires: 31.03.2027\n";
    const after = edit(before, (root) => splitOff(root, grant(root), (_, { text }) => text === "bob"));
    expect(after).toBe(`${before.replace(", bob", "")}  - users: [bob]\n    values: *l\n    expires: 31.03.2027\n`);
  });
});

describe("a file keeps", () => {
  const utf8 = (text) => Buffer.from(text);
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const latin1 = (text) => Buffer.from(text, "latin1");

  // biome-ignore format: a table
  test.each([
    ["its mark and mixed line ends", utf8, "\ufeffw: 1\nv:\r\n- a\r\nz: 1\r\x1a", "b", "\ufeffw: 1\nv:\r\n- a\r\n- b\r\nz: 1\r\x1a"],
    ["the marks of the files it was joined from", utf8, "\ufeffv:\n- a\n\ufeff---\nw: 1\n", "b", "\ufeffv:\n- a\n- b\n\ufeff---\nw: 1\n"],
    ["UTF-16", utf16, "\ufeffv: [ä]\r\n", "東京", "\ufeffv: [ä, 東京]\r\n"],
    ["big-endian UTF-16 without a mark", (text) => utf16(text).swap16(), "v: [a]", "b", "v: [a, b]"],
    ["Windows-1252", latin1, "v: [ä] # \x80\n", "Škoda", "v: [ä, \x8akoda] # \x80\n"],
    ["Windows-1252, with escapes for what that lacks", latin1, "v: [ä]\n", "東京", 'v: [ä, "\\u6771\\u4eac"]\n'],
  ])("%s", (_, encode, before, name, after) => {
    expect(edit(encode(before), add(name))).toEqual(encode(after));
  });
});

test("an edit that would read back as something else is refused", () => {
  // Once the key goes, the comment would become a line of the reason.
  const before = "reason: |\n  why\nv: a\n  # indented\n";
  expect(() => edit(before, (root) => deleteKey(root, "v"))).toThrow("a.yaml would not mean what was intended");
});

const NAMES = ["a", "b", "Köln", "007", "x, y", "it's"];

function randomDocument({ roll, some, pick }) {
  const names = () => [...new Set([pick(NAMES), ...some(NAMES.slice(0, 3))])];
  const grant = () => ({
    ...pick([{ users: names() }, { groups: names() }, { groups: names(), users: names() }]),
    ...pick([{ scope: "all" }, { values: names() }, { values: ["a", "b"] }, { values: [{ id: 5 }] }, { values: [] }]),
    ...pick([{}, {}, { edit: true }, { reason: "some words" }]),
  });
  const dimension = () => ({ name: pick(NAMES), grants: Array.from({ length: roll(5) }, grant) });
  return { version: 1, dimensions: Array.from({ length: 1 + roll(2) }, dimension) };
}

function changeAtRandom(root, { pick, roll }) {
  const dimension = pick(itemsAt(root, "dimensions"));
  const one = pick(itemsAt(dimension, "grants"));
  const name = pick(NAMES);
  const named = (_, { text }) => text === name;
  if (!one || roll(8) === 0) return newGrant(dimension);
  return pick([
    () => rename(name, `${name} 東`)(pick([root, one])),
    () => removeHolders(dimension, one, named),
    () => removeHolders(dimension, one, () => true),
    () => removeItems(splitOff(dimension, one, named), "values", ({ text }) => text === "a"),
    () => removeItems(one, "values", () => roll(2) === 0),
    () => addReferences(one, pick(["users", "values"]), [pick(["new", "0", { id: 9, cause: "why" }])]),
    () => listAt(one, "values").items.unshift(textDraft("first")),
    () => deleteKey(one, pick(["edit", "scope", "values", "reason"])),
    () => setKey(one, "edit", literal("false")),
  ])();
}

function dataOf(draft) {
  if (draft.kind === "text") return draft.text;
  if (draft.kind === "list") return draft.items.map(dataOf);
  return Object.fromEntries(draft.pairs.map(({ key, value }) => [key.text, dataOf(value)]));
}

test("any changes to a file in any style read back, in another reader too", () => {
  for (let seed = 0; seed < 200 * Number(process.env.TIMES ?? 1); seed++) {
    const random = dice(seed);
    const text = styled(
      Array.from({ length: 1 + random.roll(2) }, () => randomDocument(random)),
      random,
    );
    const bytes = saved(text, random);
    const file = open(bytes);
    expect(file.edited(), text).toBe(null);

    for (let count = random.roll(4); count >= 0; count--) changeAtRandom(random.pick(file.drafts), random);
    expect(() => file.edited(), `seed ${seed}\n${text}`).not.toThrow();
    const after = decode("a.yaml", file.edited()?.bytes ?? bytes, new Problems()).text;
    const documents = parseAllDocuments(after, { schema: "failsafe", merge: true });
    expect(
      documents.flatMap(({ errors }) => errors),
      after,
    ).toEqual([]);
    const read = documents.map((document) => document.toJS({ maxAliasCount: -1 }));
    expect(
      read.map(({ version, dimensions }) => ({ version, dimensions })),
      after,
    ).toEqual(file.drafts.map(dataOf));
  }
});
