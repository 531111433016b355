import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { apply, drift, importManifests } from "../../src/index.js";
import { CLI, ROOT, start } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox, variablesFor } from "../support/portal.js";

const SECTIONS = readFileSync(`${ROOT}docs/tasks.md`, "utf8").split(/^## /m).slice(1);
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

/** For each task: what happens in the portal `before` it or `after` one of its commands, and what must hold at its end. */
const TASKS = {
  "Someone leaves": {
    check({ portal, read }) {
      expect(read("access/region.yaml")).not.toContain("tom.baker");
      expect(portal.snapshot().mappings.filter(({ kind, holder }) => kind === "user" && holder === 195)).toEqual([]);
    },
  },
  "Something is renamed": {
    before: ({ portal }) =>
      portal.change(({ groups }) => Object.assign(named(groups, "DACH Sales"), { name: "DACH Team" })),
    check({ read, outputs }) {
      expect(read("access/city.yaml")).toContain("DACH Team");
      expect(outputs.at(-1)).not.toMatch(/DACH/);
    },
  },
  "The weekly spreadsheet": {
    check: ({ portal }) => expect(sees(portal, "kenji.sato", "Tokyo")).toBe(true),
  },
  "Keep an emergency grant": {
    before: ({ portal }) => giveEmea(portal, "dana.reed"),
    check: ({ read }) => expect(read("access/region.yaml")).toMatch(/dana\.reed.*Covers the outage/s),
  },
  "Add a rule": {
    check: ({ outputs }) => expect(outputs[0]).toMatch(/Contractors stay out of the Americas.*carl\.foster/s),
  },
  "Answer an audit question": {
    after: ({ portal }, line) => line.startsWith("dimsync snapshot") && giveEmea(portal, "dana.reed"),
    check({ outputs, read }) {
      expect(outputs[3]).toContain("lucia.gomez");
      expect(outputs[4]).toMatch(/\+ dana\.reed\s+Region: EMEA/);
      expect(read("review.html")).toContain("What changed");
    },
  },
  "Staging beside production": {
    async check({ portal, staging, options, outputs, read }) {
      expect([sees(staging, "mia.rossi", "APAC"), sees(portal, "mia.rossi", "APAC")]).toEqual([true, false]);
      expect(outputs.at(-1)).toContain("other-portal");
      expect(read("access/dimsync.lock").match(/^portal /gm)).toHaveLength(2);
      expect(await drift(options)).toMatchObject({ drifted: false });
    },
  },
};

test.each(SECTIONS.map((section) => [section.split("\n")[0], section]))("%s", async (title, section) => {
  const [portal, staging, cwd] = [await openSandbox(), await openSandbox(), folderWith()];
  const access = join(cwd, "access");
  const options = { connection: connectionTo(portal), out: access, paths: [access], journal: join(cwd, "first.jsonl") };
  await importManifests(options);
  await apply(options);
  const env = { ...variablesFor(portal), STAGING_URL: staging.url, STAGING_TOKEN: staging.token };
  // --yes stands in for the answer at the prompt.
  const typed = (line) =>
    line.replace("dimsync apply", "$& --yes").replace("dimsync", `"${process.execPath}" "${CLI}"`);
  const run = (line) => start("sh", ["-c", typed(line)], { cwd, env }).ended;
  const scene = { portal, staging, options, outputs: [], read: (file) => readFileSync(join(cwd, file), "utf8") };
  const { before, after, check } = TASKS[title];

  await before?.(scene);
  for (const [, words, language, text] of section.matchAll(/(.*?)^```(\w+)\n(.*?)^```/gms)) {
    if (language === "sh") {
      for (const line of text.trimEnd().split("\n")) {
        const { code, stdout, stderr } = await run(line);
        expect(code, `${line}\n${stdout}${stderr}`).toBe(Number(/# exits (\d)/.exec(line)?.[1] ?? 0));
        scene.outputs.push(stdout + stderr);
        after?.(scene, line);
      }
    } else {
      const file = join(cwd, /`(\w+\/[\w.]+)`/.exec(words)[1]);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, text.replace("staging.example.com", new URL(staging.url).host));
    }
  }
  await check(scene);
});
