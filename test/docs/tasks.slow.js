// Runs the commands of the manual against the sandbox, and compares what it shows with what they print.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { apply, drift, importManifests } from "../../src/index.js";
import { openWorkbook } from "../../src/manifest/tables/workbook.js";
import { workbook } from "../../src/render/workbook.js";
import { CLI, ROOT, start } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox, variablesFor } from "../support/portal.js";

const page = (name) => readFileSync(`${ROOT}${name}`, "utf8");
const sectionsOf = (name) =>
  page(name)
    .split(/^## /m)
    .slice(1)
    .map((text) => [text.split("\n")[0], text]);
const EMEA = 1204;

const named = (list, name) => list.find((entry) => (entry.username ?? entry.name) === name);

function sees(portal, username, value) {
  const { users, values } = portal.snapshot();
  return portal.sees("user", named(users, username).id).has(named(values, value).id);
}

function giveEmea(portal, username) {
  portal.change(({ users, mappings, valueRows }) => {
    const row = { kind: "user", holder: named(users, username).id, dimension: 53 };
    mappings.push({ ...row, scope: "specific", edit: false });
    valueRows.push({ ...row, value: EMEA });
  });
}

/** As the reviewers would: every line is kept, apart from those of test.user on Region. */
async function fillInSheets(folder) {
  for (const file of readdirSync(folder).map((name) => join(folder, name))) {
    const all = [];
    await openWorkbook(readFileSync(file), null, () => {}).scan(({ cells }) =>
      all.push(Array.from(cells, (cell) => cell ?? "")),
    );
    const [header, ...lines] = all.slice(all.findIndex(([first]) => first === "Line"));
    const decision = (line) => (line.includes("test.user") && line.includes("APAC") ? "revoke" : "keep");
    const rows = lines.map((line) =>
      header.map((name, at) => (name === "Decision" ? decision(line) : (line[at] ?? ""))),
    );
    writeFileSync(file, await workbook([{ name: "Review", columns: header.map((name) => ({ header: name })), rows }]));
  }
}

/** For each task: what happens `before` it or `after` one of its commands, and what must hold at its end. */
const TASKS = {
  "Someone leaves": {
    check: ({ portal }) =>
      expect(portal.snapshot().mappings.filter(({ kind, holder }) => kind === "user" && holder === 195)).toEqual([]),
  },
  "Something is renamed": {
    before: ({ portal }) =>
      portal.change(({ groups }) => Object.assign(named(groups, "DACH Sales"), { name: "DACH Team" })),
    check({ read, outputs }) {
      expect(read("access/city.yaml")).toContain("DACH Team");
      expect(outputs.at(-1)).not.toMatch(/DACH/);
    },
  },
  "Clean up": { check: ({ read }) => expect(read("access/region.yaml")).not.toContain("tom.baker") },
  "Use HR's spreadsheet": { check: ({ portal }) => expect(sees(portal, "kenji.sato", "Tokyo")).toBe(true) },
  "Keep a change that was made by hand": {
    before: ({ portal }) => giveEmea(portal, "dana.reed"),
    check: ({ read }) => expect(read("access/region.yaml")).toMatch(/dana\.reed.*Covers the outage/s),
  },
  "Add a rule": { check: ({ portal }) => expect(sees(portal, "carl.foster", "North America")).toBe(false) },
  "Let a team manage its own access": { check: ({ outputs }) => expect(outputs[0]).toMatch(/rule-broken.*Japan/) },
  "Use staging beside production": {
    async check({ portal, staging, options, outputs, read }) {
      expect([sees(staging, "mia.rossi", "APAC"), sees(portal, "mia.rossi", "APAC")]).toEqual([true, false]);
      expect(outputs.at(-1)).toContain("other-portal");
      expect(read("access/dimsync.lock").match(/^portal /gm)).toHaveLength(2);
      expect(await drift(options)).toMatchObject({ drifted: false });
    },
  },
  "Who can see what, on one page?": { check: ({ read }) => expect(read("report.html")).toContain("oliver.brown") },
  "What was it like then, and what has changed?": {
    after: ({ portal }, line) => line.startsWith("dimsync snapshot") && giveEmea(portal, "dana.reed"),
    check({ outputs, read }) {
      expect(outputs[1]).toContain("lucia.gomez");
      expect(outputs[2]).toMatch(/\+ dana\.reed\s+Region: EMEA/);
      expect(read("report.html")).toContain("What changed");
    },
  },
  "Start a review": {
    after: (_, line) => line.includes("review status") && fillInSheets("reviews/q1/sheets"),
    check: ({ read }) => expect(read("reviews/q1/evidence.html")).toContain("test.user"),
  },
};

const withoutTimes = (text) => text.replace(/\d{4}-\d\d-\d\d(?: \d\d:\d\d)?/g, "DATE");

async function follow(text, { before, after, check } = {}, { imported = true } = {}) {
  const [portal, staging, cwd] = [await openSandbox(), await openSandbox(), folderWith()];
  process.chdir(cwd);
  const options = { connection: connectionTo(portal) };
  if (imported) await importManifests(options).then(() => apply(options));

  const env = { ...variablesFor(portal), STAGING_URL: staging.url, STAGING_TOKEN: staging.token };
  // --yes stands in for the answer at the prompt.
  const typed = (line) =>
    line.replace("dimsync apply", "$& --yes").replace("dimsync", `"${process.execPath}" "${CLI}"`);
  const scene = { portal, staging, options, outputs: [], read: (file) => readFileSync(file, "utf8") };
  let printed = "";
  await before?.(scene);
  for (const [, words, language, content] of text.matchAll(/(.*?)^```(\w*)\n(.*?)^```/gms)) {
    if (language === "sh") {
      printed = "";
      for (const line of content.trimEnd().split("\n")) {
        const { code, stdout, stderr } = await start("sh", ["-c", typed(line)], { cwd, env }).ended;
        expect(code, `${line}\n${stdout}${stderr}`).toBe(Number(/# exits (\d)/.exec(line)?.[1] ?? 0));
        scene.outputs.push(stdout + stderr);
        printed += stdout;
        await after?.(scene, line);
      }
    } else if (language === "text") {
      const shown = withoutTimes(content)
        .split("\n")
        .filter((line) => line !== "…");
      expect(withoutTimes(printed).split("\n"), printed).toEqual(expect.arrayContaining(shown));
    } else if (language !== "") {
      const file = [...words.matchAll(/`((?:\w+\/)+\w+\.\w+)`/g)].at(-1)[1];
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, content.replace("staging.example.com", new URL(staging.url).host));
    }
  }
  expect(scene.outputs).not.toEqual([]);
  await check?.(scene);
}

test.each(["README.md", "docs/first-hour.md"])("%s", (name) => follow(page(name), {}, { imported: false }));

test.each(["tasks", "audits", "reviews"].flatMap((name) => sectionsOf(`docs/${name}.md`)))("%s", (title, text) =>
  follow(text, TASKS[title]),
);
