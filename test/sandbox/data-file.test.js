import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { company } from "../../src/sandbox/company.js";
import { startPortal } from "../../src/sandbox/start-portal.js";
import { openPortal, STORED, smallData } from "./open-portal.js";

const read = (file) => JSON.parse(readFileSync(file, "utf8"));
const changed = (lists) => JSON.stringify({ ...smallData(), ...lists });

function scratchFile(text) {
  const folder = mkdtempSync(join(tmpdir(), "dimsync-sandbox-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "portal.json");
  if (text !== undefined) writeFileSync(file, text);
  return file;
}

test.each(["", "\uFEFF"])("a version 1 file opens whole and is left as it is (prefix %j)", async (prefix) => {
  const text = prefix + readFileSync(STORED, "utf8");
  const dataFile = scratchFile(text);
  const { portal } = await openPortal({}, { dataFile, data: undefined });
  expect(portal.snapshot()).toEqual(smallData());
  await portal.close();
  expect(readFileSync(dataFile, "utf8")).toBe(text);
});

test("a missing file is created from the built-in company", async () => {
  const dataFile = scratchFile();
  await openPortal({}, { dataFile, data: undefined });
  const { users, valueRows } = read(dataFile);
  expect(users).toEqual(company().users);
  expect(new Set(valueRows)).toEqual(new Set(company().valueRows));
});

test("a write to small data is in the file by the time of its reply, and its id outlives a restart", async () => {
  const dataFile = scratchFile(readFileSync(STORED));
  const first = await openPortal({}, { dataFile });
  await first.api.post("group_dimension", { group: 12, dimension: 20 });
  expect(read(dataFile).mappings).toContainEqual(expect.objectContaining({ id: 41, holder: 12 }));
  await first.api.delete("group_dimension/id/41");
  await first.portal.close();
  const { api } = await openPortal({}, { dataFile });
  expect((await api.post("group_dimension", { group: 12, dimension: 20 })).body.group_dimension.id).toBe(42);
  expect(readdirSync(dirname(dataFile))).toEqual(["portal.json"]);
});

test("large data is saved after a pause, and on close", async () => {
  const rows = Array.from({ length: 5000 }, (_, id) => ({ id, kind: "user", holder: id, dimension: 20, value: 100 }));
  const dataFile = scratchFile(changed({ valueRows: rows }));
  const { api, portal } = await openPortal({}, { dataFile });
  await api.delete("user_dimension_value/id/1");
  expect(read(dataFile).valueRows).toHaveLength(5000);
  await vi.waitFor(() => expect(read(dataFile).valueRows).toHaveLength(4999), 20_000);
  await api.delete("user_dimension_value/id/2");
  await portal.close();
  expect(read(dataFile).valueRows).toHaveLength(4998);
});

const [mapping] = smallData().mappings;

test.each([
  ["not valid JSON", ""],
  ["not valid JSON on line 2", '{"version": 1,\n}'],
  ["the top level must be an object", "[]"],
  ["version must be 1", "{}"],
  ["version 2 is newer than this sandbox", changed({ version: 2, extra: [] })],
  ['unknown list "user"', changed({ user: [] })],
  ["users must be a list", changed({ users: {} })],
  ["users[0]: username must be a string, but is missing", changed({ users: [{ id: 1 }] })],
  ['groups[0]: unknown name "allaccess"', changed({ groups: [{ id: 1, name: "A", allaccess: true }] })],
  ["mappings[0]: scope must be one of all, specific", changed({ mappings: [{ ...mapping, scope: "some" }] })],
  ["mappings[1] has the same kind and id as mappings[0]", changed({ mappings: [mapping, { ...mapping, holder: 11 }] })],
  ["mappings[1] has the same holder and dimension", changed({ mappings: [mapping, { ...mapping, id: 2 }] })],
  ["dimensions[0]: parent 2 is not in dimensions", changed({ dimensions: [{ id: 1, name: "A", parent: 2 }] })],
  ["dimensions[0]: its chain of parents is a loop", changed({ dimensions: [{ id: 1, name: "A", parent: 1 }] })],
  ["values[0]: dimension 20 is not in dimensions", changed({ dimensions: [] })],
])("a bad file is kept and refused with: %s", async (message, text) => {
  const dataFile = scratchFile(text);
  await expect(startPortal({ dataFile })).rejects.toThrow(`${dataFile}: ${message}`);
  expect(readFileSync(dataFile, "utf8")).toBe(text);
});
