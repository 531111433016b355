import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { snapshotText } from "../../src/files/snapshot-text.js";
import { logCsv, logText } from "../../src/render/history/log-formats.js";
import { explainCsv } from "../../src/render/people/explain-csv.js";
import { explainText } from "../../src/render/people/explain-text.js";
import { PLAIN } from "../../src/render/terminal/screen.js";
import { explain } from "../../src/workflows/audit/explain.js";
import { log } from "../../src/workflows/audit/log.js";
import { ROOT } from "../support/command.js";
import { folderWith, manifestOf } from "../support/folder.js";
import { giveAway, rename } from "../support/portal-events.js";
import { repositoryWith, snapshotOf } from "../support/snapshots.js";
import { DIMENSIONS, GROUPS, manifestFor, USERS, VALUES } from "../support/world.js";
import { byHand, historyScene, told, workIn } from "./support.js";

const setMembers = (group, names) => (data) => {
  const others = data.members.filter((member) => member.group !== GROUPS[group]);
  data.members = [...others, ...names.map((name) => ({ group: GROUPS[group], user: USERS[name] }))];
};

test("a run's changes are told once, and what no journal explains comes from the portal", async () => {
  const here = await historyScene({ "cy/Product": "Pens" }, { "cy/Product": "Ink edit", "sales/Region": "all" });
  await here.snapshot();
  await here.apply({ commit: "abc123", actor: "maria" });
  await here.portal.change(byHand("cy/Product", "Ink Paper edit"));
  await here.snapshot();
  await here.snapshot();
  const { events, history } = await log();
  expect(told(events).sort()).toEqual([
    "dimsync + cy/Product Ink edit",
    "dimsync + sales/Region all",
    "dimsync - cy/Product Pens",
    "portal + cy/Product Paper",
  ]);
  expect(events[0]).toMatchObject({ commit: "abc123", actor: "maria", pullRequests: [] });
  expect(events.at(-1)).toMatchObject({ source: "portal", commit: null, reason: null, time: expect.any(String) });
  expect(history).toMatchObject({ runs: 1, snapshots: 3 });
});

test("a removal by hand shows although a run gave the access back before the next snapshot", async () => {
  const here = await historyScene({ "cy/Product": "Pens Ink" }, { "cy/Product": "Pens Ink" });
  await here.snapshot();
  await here.portal.change(byHand("cy/Product", "Pens"));
  await here.apply();
  await here.snapshot();
  expect(told((await log()).events)).toEqual(["portal - cy/Product Ink", "dimsync + cy/Product Ink"]);
});

test("a call that failed is no event, and a rollback is one", async () => {
  const faults = [{ kind: "status", status: 400, method: "POST", body: { dimension_value: VALUES.Product.Paper } }];
  const here = await historyScene({ "cy/Product": "Pens" }, { "cy/Product": "Pens Ink Paper" }, { faults });
  expect((await here.apply()).counts).toMatchObject({ done: 1, failed: 1 });
  await here.rollback();
  const { events } = await log();
  expect(told(events)).toEqual(["dimsync + cy/Product Ink", "dimsync - cy/Product Ink"]);
  expect(events[1].cause).toBe("rollback");
});

test.each([
  ["landed", "Pens Ink", ["dimsync + cy/Product Ink"]],
  ["did not land", "Pens", []],
])("a killed run's last call is told by the next snapshot: it %s", async (_, live, expected) => {
  const here = await historyScene({ "cy/Product": "Pens" }, { "cy/Product": "Pens Ink" });
  await here.apply();
  writeFileSync(here.journal, readFileSync(here.journal, "utf8").replace(/.*"type":"(?:outcome|end)".*\n/g, ""));
  expect(await log()).toMatchObject({ events: [], missing: [expect.anything(), expect.stringContaining("not known")] });
  await here.portal.change(byHand("cy/Product", live));
  await here.snapshot();
  expect(told((await log()).events)).toEqual(expected);
});

test("a person has a group's events only while a member, and gains and loses its access on joining and leaving", async () => {
  const here = await historyScene({}, { "sales/Product": "Pens" });
  const step = async (desired, members) => {
    await here.portal.change(setMembers("sales", members));
    here.declare({ "sales/Product": desired });
    await here.apply();
    await here.snapshot();
  };
  await step("Pens", ["cy"]);
  await step("Pens Ink", ["cy", "bob"]);
  await step("Paper", ["cy"]);
  const { events } = await log({ user: "bob" });
  expect(told(events)).toEqual([
    "portal + sales/Product Pens",
    "dimsync + sales/Product Ink",
    "portal - sales/Product Pens Ink",
  ]);
  expect(events.map(({ cause }) => cause)).toEqual(["joined", "unknown", "left"]);
  expect(told((await log({ user: "cy" })).events)).toEqual(told((await log({ group: "sales" })).events));
  expect((await log({ user: "ann" })).events).toEqual([]);
});

test("a renamed person keeps their history, and a newcomer with their old name does not get it", async () => {
  const here = await historyScene({}, { "cy/Product": "Pens" });
  await here.apply();
  await here.portal.change(giveAway("cy", rename("cy", "cy.old")));
  await here.snapshot();
  expect(told((await log({ user: "CY.OLD" })).events)).toEqual(["dimsync + cy.old/Product Pens"]);
  expect(await log({ user: "cy" })).toMatchObject({
    events: [],
    missing: [expect.stringContaining(`give id:${USERS.cy}.`)],
  });
});

test("filters narrow the events, and a name or a date that means nothing is refused", async () => {
  const here = await historyScene(
    {},
    { "cy/Product": "Pens Ink", "bob/Product": "all", "dee/Product": "Paper", "cy/Region": "EMEA" },
  );
  await here.apply();
  expect(told((await log({ value: "ink" })).events).sort()).toEqual([
    "dimsync + bob/Product all",
    "dimsync + cy/Product Ink",
  ]);
  expect(told((await log({ dimensions: [`id:${DIMENSIONS.Region}`], since: "2 weeks" })).events)).toEqual([
    "dimsync + cy/Region EMEA",
  ]);
  expect((await log({ since: "2999-01-01" })).events).toEqual([]);
  await expect(log({ user: "cyy" })).rejects.toMatchObject({ code: "unknown-user" });
  await expect(log({ dimensions: ["Region"], value: "Ink" })).rejects.toMatchObject({ code: "unknown-value" });
  await expect(log({ since: "soon" })).rejects.toThrow("soon");
  await expect(log({ connection: { url: "https://other.example.com" } })).rejects.toThrow(
    "no history of https://other",
  );
  await expect(log({ users: ["cy"] })).rejects.toThrow('There is no option "users"');
});

describe("the records", () => {
  test("give the same events from the branch as from files, in whatever order they were committed", async () => {
    const here = await historyScene({ "cy/Product": "Pens" }, {});
    const snapshots = [];
    for (const live of ["Pens", "Ink", "all", "Ink edit"]) {
      await here.portal.change(byHand("cy/Product", live));
      snapshots.push(await here.snapshot());
    }
    const { events } = await log();
    const changes = [
      "- cy/Product Pens",
      "+ cy/Product Ink",
      "+ cy/Product all",
      "- cy/Product all",
      "+ cy/Product Ink edit",
    ];
    expect(told(events)).toEqual(changes.map((change) => `portal ${change}`));
    workIn(await repositoryWith([0, 1, 3, 2].map((index) => snapshots[index])));
    expect((await log()).events).toEqual(events);
  });

  test("show no revocation where a snapshot could not read the rows or the members", async () => {
    const here = await historyScene({ "managers/Product": "Pens" }, {});
    const whole = await here.snapshot();
    const blind = { live: new Map(), rowsRead: new Set(), members: "withheld", membership: { all: () => [] } };
    writeFileSync("blind.jsonl", snapshotText({ ...whole, ...blind, time: whole.time + 1 }));
    writeFileSync("later.jsonl", snapshotText({ ...whole, time: whole.time + 2 }));
    expect(await log({ user: "ann" })).toMatchObject({ events: [], history: { snapshots: 3 } });
  });

  test("that are damaged are left out with a note, unless they were asked for", async () => {
    const here = await historyScene({}, { "cy/Product": "Pens" });
    await here.apply();
    const journal = readFileSync(here.journal, "utf8");
    writeFileSync("cut.jsonl", snapshotText(await snapshotOf(here.portal)).slice(0, -200));
    writeFileSync("torn.jsonl", journal.replace('"intent"', "intent"));
    writeFileSync("other.jsonl", '{"unrelated":true}\n');
    const { events, missing } = await log();
    expect(events).toHaveLength(1);
    expect(missing.join()).toMatch(/torn.jsonl is not a sound journal.*cut.jsonl is a damaged snapshot/);
    for (const file of ["torn.jsonl", "cut.jsonl", "other.jsonl"])
      await expect(log({ files: [file] })).rejects.toThrow(file);
    writeFileSync("torn.jsonl", journal.replaceAll('"version":1', '"version":2'));
    await expect(log()).rejects.toMatchObject({ code: "newer-version" });
  });

  test("of an earlier release are read, and there must be some", async () => {
    workIn(folderWith());
    await expect(log()).rejects.toThrow("There are no journals or snapshots");
    expect((await log({ files: [join(ROOT, "test/stored/v1/journal.jsonl")] })).events).not.toEqual([]);
  });
});

test("the newest pull request alone is only a candidate, in every format", async () => {
  const here = await historyScene(
    {},
    manifestFor({ "cy/Product": "Pens Ink" }).replace('"edit"', '"reason": "=T-1", "edit"'),
  );
  await here.apply({ pullRequest: { number: 7, url: "https://git.example.com/7", approvedBy: ["maria"] } });
  const found = await log();
  expect(found.events).toMatchObject([{ uncertain: true, reason: "=T-1", pullRequests: [{ number: 7 }] }]);
  expect(logText(found, PLAIN)).toContain(
    "possibly pull request #7 (approved by maria)\n  + user cy  Product: Ink, Pens (=T-1)\n",
  );
  const row = { Reason: "'=T-1", "Approved by": "", "Possible pull requests": "https://git.example.com/7" };
  expect(parse(logCsv(found), { bom: true, columns: true })).toMatchObject([
    { ...row, Value: "Ink" },
    { ...row, Value: "Pens" },
  ]);

  const events = Array.from({ length: 200 }, (_, day) => ({
    ...found.events[0],
    time: new Date(day * 864e5).toISOString(),
  }));
  const text = logText({ ...found, events }, PLAIN);
  expect(text.split("\n").length).toBeLessThanOrEqual(150);
  expect(text).toMatch(/1970-07-19 00:00 UTC.*\n.*\n\n154 events are left out/);
  expect(logText({ ...found, events }, PLAIN, true).match(/user cy/g)).toHaveLength(200);
});

test("explain dates each route, as of the snapshot that it is asked about", async () => {
  const here = await historyScene(
    { "bob/Product": "Paper" },
    { "bob/Product": "Paper Pens", "sales/Region": "EMEA", "sales/Country": "inherited" },
  );
  const { connection } = here.options;
  const before = await here.snapshot();
  await here.apply({ commit: "abc123" });
  await here.portal.change(setMembers("sales", ["bob"]));
  const day = new Date((await here.snapshot()).time).toISOString().slice(0, 10);
  const answer = await explain({ connection, user: "bob" });
  const text = explainText(answer, PLAIN);
  expect(text).toContain(`granted ${day} by dimsync, commit abc123\n    joined the group by ${day}\n`);
  const rows = parse([...explainCsv(answer)].join(""), { bom: true, columns: true });
  const dated = rows.map(({ Value, Granted, Joined }) => [Value, Granted.slice(0, 10), Joined.slice(0, 10)]);
  expect(dated.filter(([value]) => value in VALUES.Product || value === "EMEA")).toEqual([
    ["Paper", "", ""],
    ["Pens", day, ""],
    ["EMEA", day, day],
  ]);
  expect(JSON.stringify(await explain({ connection, snapshot: before, user: "bob" }))).not.toContain('"granted"');
});

test("two grants to one holder in one run each keep their own reason", async () => {
  const here = await historyScene({}, {});
  const grant = (value, reason) => ({ users: ["cy"], values: [value], reason });
  here.declare(manifestOf({ name: "Product", grants: [grant("Ink", "Ticket 1"), grant("Pens", "Ticket 2")] }));
  await here.apply();
  const reasons = (await log()).events.map(({ values, reason }) => `${values.map(({ name }) => name)}: ${reason}`);
  expect(reasons.sort()).toEqual(["Ink: Ticket 1", "Pens: Ticket 2"]);
});
