import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { describe, expect, test } from "vitest";
import { parseSnapshot } from "../../src/files/parse-snapshot.js";
import { digestOf, snapshotText } from "../../src/files/snapshot-text.js";
import { ROOT } from "../support/command.js";
import { openSandbox } from "../support/portal.js";
import { snapshotOf } from "../support/snapshots.js";

/** Everything in a snapshot, as data that can be compared. */
function contentsOf({ directory, membership, live, hierarchy, ...rest }) {
  const listed = (catalog) => ({
    refusal: catalog.refusal,
    entries: new Map(Array.from(catalog.all(), (one) => [one.id, { ...one, dimension: undefined }])),
  });
  const dimensions = [...Array.from(directory.dimension.all(), ({ id }) => id), ...live.keys()];
  return {
    ...rest,
    live,
    hierarchy: [hierarchy.groupsInherit, hierarchy.unexplained],
    levels: new Map([...hierarchy.levels].map(([id, level]) => [id, { sources: new Map(), ...level }])),
    lists: [directory.dimension, directory.group, directory.user].map(listed),
    values: new Map(dimensions.map((id) => [id, listed(directory.values(id))])),
    pairs: Array.from(membership.all(), ({ user, group }) => `${user} ${group}`).sort(),
  };
}

const sampleText = async () => snapshotText(await snapshotOf(await openSandbox()));

test.each([
  ["tells the hierarchy", { valueParent: "shown", userMapFlag: "shown" }],
  ["hides the hierarchy", { dimensionParent: "hidden", inheritFrom: "person" }],
  ["cascades", { valueParent: "shown", cascade: "values" }],
  ["withholds its members", { membership: "refused" }],
  ["withholds every list", { lookups: "refused" }],
])("the snapshot of a portal that %s comes back whole, and fits the published schema", async (_, switches) => {
  const snapshot = await snapshotOf(await openSandbox({ switches }));
  const text = snapshotText(snapshot);
  const again = parseSnapshot("file", text);
  expect(contentsOf(again)).toEqual(contentsOf(snapshot));
  expect(snapshotText(again)).toBe(text);
  const fits = new Ajv({ strictTypes: false }).compile(JSON.parse(readFileSync(`${ROOT}schema/snapshot.schema.json`)));
  expect(
    text
      .trimEnd()
      .split("\n")
      .filter((line) => !fits(JSON.parse(line))),
  ).toEqual([]);
});

test("the same portal gives the same lines in whatever order it lists things, and a change touches only its own", async () => {
  const portal = await openSandbox({ switches: { valueParent: "shown" } });
  const body = async () =>
    snapshotText(await snapshotOf(portal))
      .split("\n")
      .slice(1, -2);
  const before = await body();
  portal.change((data) => Object.values(data).map((list) => list.reverse?.()));
  expect(await body()).toEqual(before);
  portal.change((data) =>
    Object.assign(
      data.groups.find(({ id }) => id === 62),
      { name: "Treasury\n\u2028" },
    ),
  );
  expect((await body()).filter((line) => !before.includes(line))).toEqual([
    '{"record":"group","id":62,"name":"Treasury\\n\u2028","allAccess":false}',
  ]);
});

test("people who see the same share one record, and one answer when it is read", async () => {
  const answer = (values) => new Map([[78, new Set(values)]]);
  const answers = new Map([
    [3, answer([2, 1])],
    [2, answer([5])],
    [1, answer([1, 2])],
  ]);
  const text = snapshotText({ ...(await snapshotOf(await openSandbox())), answers });
  expect(text.split("\n").filter((line) => line.startsWith('{"record":"answer"'))).toEqual([
    '{"record":"answer","dimension":78,"users":[1,3],"values":[1,2]}',
    '{"record":"answer","dimension":78,"users":[2],"values":[5]}',
  ]);
  const read = parseSnapshot("file", text).answers;
  expect(read.get(1)).toBe(read.get(3));
});

test("line ends that Git changed, and a lost last one, do no harm", async () => {
  const text = await sampleText();
  for (const saved of [text.replaceAll("\n", "\r\n"), text.trimEnd(), `${text}\n`]) {
    expect(snapshotText(parseSnapshot("file", saved))).toBe(text);
  }
});

describe("a file is refused", () => {
  const withNewDigest = (edit) => (text) => {
    const end = text.lastIndexOf('{"record":"end"');
    const body = edit(text.slice(0, end));
    return body + text.slice(end).replace(/[0-9a-f]{64}/, digestOf(body));
  };
  const withoutMember = (text) => text.replace(/\{"record":"member".*\n/, "");

  test.each([
    ["if it is empty", () => "", "is not a snapshot"],
    ["if it is a plan", () => '{\n"version": 1\n}', "is not a snapshot"],
    ["if it is cut in a line", (text) => text.slice(0, 3000), "it was cut"],
    ["if it is cut after a line", (text) => text.slice(0, text.indexOf("\n", 3000) + 1), "it was cut"],
    ["if only its first line is left", (text) => text.split("\n")[0], "it was cut"],
    ["if it lost a line", withoutMember, "does not match its digest"],
    ["if its time was changed", (text) => text.replace('"time":"2', '"time":"1'), "does not match its digest"],
    ["if it is there twice", (text) => text + text, "does not match its digest"],
    ["if a count is wrong", withNewDigest(withoutMember), "its count of member records is wrong"],
    ["if a record is unknown", withNewDigest((text) => `${text}{"record":"constructor"}\n`), /line \d+ is no record/],
    [
      "if a field is wrong",
      withNewDigest((text) => text.replace('"scope":"all"', '"scope":"any"')),
      /line \d+, \/mapping\/scope/,
    ],
    ["if it is newer", (text) => text.replace('"version":1', '"version":2'), "is a version 2 snapshot"],
  ])("%s", async (_, spoil, message) => {
    const text = spoil(await sampleText());
    expect(() => parseSnapshot("old.jsonl", text)).toThrow(message);
  });
});
