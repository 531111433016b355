import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { markdownText } from "../../src/render/markdown/markdown-text.js";
import { manifestOf } from "../support/folder.js";
import { scene } from "../support/scene.js";

const ODD = [
  "\x1b[2J\x9b31m\u202eexe",
  "a\n::error::x\r::stop-commands::y",
  "::add-mask::z ##[error] ##vso[task.x]",
  "@everyone #1 [a](http://x) <img src=x> `b` | c",
  '</details>\\"} 1',
];

function oddScene(options) {
  const named = (at) => ({ id: at + 1, name: ODD[at] });
  const data = {
    version: 1,
    dimensions: ODD.map((_, at) => named(at)),
    groups: ODD.map((_, at) => named(at)),
    users: ODD.map((username, at) => ({ id: at + 1, username, enabled: at > 0 })),
    values: ODD.map((_, at) => ({ ...named(at), dimension: at + 1 })),
    mappings: ODD.map((_, at) => ({
      id: at + 1,
      kind: "group",
      holder: at + 1,
      dimension: at + 1,
      scope: "all",
      edit: true,
    })),
  };
  const dimensions = ODD.map((name) => ({ name, grants: [{ users: [name], values: [name], reason: name }] }));
  return scene({}, manifestOf(...dimensions), { data, ...options });
}

function expectInert(text) {
  expect(text).not.toMatch(/(?!\n)[\p{Cc}\u202e]/u);
  expect(text).not.toMatch(/^\s*::(?!(?:error|warning) (?:file=access\/all\.yaml|title=dimsync))|##(?:vso)?\[/m);
}

test.each([
  ...["text", "json", "markdown", "diff"].map((format) => ["plan", "--format", format]),
  ...["text", "json", "markdown"].map((format) => ["drift", "--format", format]),
  ["apply", "--yes"],
  ["import", "--out", "imported"],
  ["plan", "--dimension", `${ODD[1]}?`],
])("no escape or workflow command gets through %s %s %j", async (...args) => {
  const faults = [{ kind: "status", status: 400, method: "POST", message: ODD.join("\n"), times: 0 }];
  const { run } = await oddScene({ faults });
  const { stdout, stderr } = await run(args, { GITHUB_ACTIONS: "true" });
  expect(stdout + stderr).toMatch(/stop.commands/);
  expectInert(stdout + stderr);
});

test("JSON gives the names back whole", async () => {
  const { stdout } = await (await oddScene()).run(["plan", "--format", "json"]);
  expect(new Set(JSON.parse(stdout).changes.map(({ holder }) => holder.name))).toEqual(new Set(ODD));
});

test.each(["plan", "drift"])("no markup, mention or table break gets into the Markdown of %s", async (command) => {
  const { stdout } = await (await oddScene()).run([command, "--format", "markdown"]);
  const rows = stdout.split("\n").filter((line) => line.startsWith("|"));
  expect(new Set(rows.map((row) => row.split("|").length))).toEqual(new Set([8]));
  expect(stdout).not.toMatch(/<img|<\/details|@everyone|(?<!&)#1|\]\(|http:\/\/|`b`/);
});

test("a dimension's name stays inside its Prometheus label", async () => {
  const { run, folder } = await oddScene();
  await run(["drift", "--metrics", "drift.prom"]);
  const text = readFileSync(join(folder, "drift.prom"), "utf8");
  const sample = /^dimsync_\w+(?:\{dimension="(?:[^"\\]|\\["\\n])*",kind="\w+"\})? [\d.]+$/;
  expect(
    text
      .trimEnd()
      .split("\n")
      .filter((line) => !line.startsWith("# ") && !sample.test(line)),
  ).toEqual([]);
});

test.each([
  ["Sales & Marketing (Zürich), 1.10", "Sales &amp; Marketing (Zürich), 1.10"],
  ["*a_b* ~c~", "&#42;a&#95;b&#42; &#126;&#8288;c&#126;"],
  ["ann@example.com", "ann@&#8288;example.com"],
  ["www.example.com :tada:", "ww&#8288;w.example.com :&#8288;tada:"],
  ["# big", "&#8288;#&#8288; big"],
  ["1. first", "1&#46; first"],
  ["    - item\n/approve", "&#45; item /approve"],
  ["&#64;ann", "&amp;#&#8288;64;ann"],
])("in Markdown, %j is %s", (raw, escaped) => {
  expect(markdownText(raw)).toBe(escaped);
});

test("validate --format github and a failing plan put each error on its line", async () => {
  const { run } = await scene(
    {},
    "version: 1\ndimensions:\n  - name: Region\n    grants:\n      - { users: ann, values: EMAE }\n",
  );
  const { stdout, stderr } = await run(["plan"], { GITHUB_ACTIONS: "true" });
  const annotation =
    '::error file=access/all.yaml,line=5,col=31,title=dimsync unknown-value::Region has no value "EMAE"%0ADid you mean "EMEA"?\n';
  expect([stdout, stderr]).toEqual(["", expect.stringContaining(annotation)]);

  const broken = await scene({}, "version: 1\ndimensions: []\n100%, sure: yes\n");
  expect(await broken.run(["validate", "--format", "github"])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /^::error file=access\/all.yaml,line=3,col=1,title=dimsync unknown-key::"100%25, sure"/,
    ),
  });
});
