import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { workbookOf } from "../../test/manifest/tables/workbooks.js";
import { environment, run } from "./run.js";

const MANIFEST = `version: 1
dimensions:
  - name: Region
    grants:
      - users: [anna.schmidt]
        values: [APAC]
      - { table: more.csv, columns: { user: Login, value: Region } }
      - { table: more.xlsx, columns: { user: Login, value: Region } }
`;

const TABLES = {
  "more.csv": "Login,Region\nben.carter,APAC\n",
  "more.xlsx": workbookOf([
    ["Login", "Region"],
    ["mia.rossi", "APAC"],
  ]),
};

/** Runs the installed command as a shell would, in a new folder under `parent`, against its own sandbox. */
export async function checkMainJob(node, command, parent) {
  const folder = mkdtempSync(join(parent, "job-"));
  const PATH = dirname(node) + delimiter + environment().PATH;
  const sandbox = spawn(command, ["sandbox"], { env: environment({ PATH }), stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(sandbox, "exit");
  try {
    const variables = { PATH, ...(await exportsOf(sandbox)) };
    const dimsync = (line, code) => run(command, line.split(" "), folder, variables, code);

    assert.ok(dimsync("doctor --log-level debug").includes(`Node ${run(node, ["-v"], folder).trim().slice(1)}`));
    dimsync("import");
    checkSchemaLine(join(folder, "access/region.yaml"));
    writeFileSync(join(folder, "access/more.yaml"), MANIFEST);
    for (const [name, content] of Object.entries(TABLES)) writeFileSync(join(folder, "access", name), content);
    dimsync("validate");
    dimsync("snapshot --out before.jsonl");
    assert.match(dimsync("drift", 2), /anna\.schmidt/);
    assert.match(dimsync("plan --format diff --out plan.json"), /^\+.*anna\.schmidt/m);
    dimsync("apply --plan plan.json");
    dimsync("plan --detailed-exitcode");
    assert.match(dimsync("diff before.jsonl"), /ben\.carter.*mia\.rossi/s);
    dimsync("tidy");
    // With the flags above, these load every package that is not built in.
    assert.match(dimsync("report --format csv"), /anna\.schmidt/);
    assert.match(dimsync("completion zsh"), /#compdef dimsync/);
  } finally {
    sandbox.kill();
    await ended;
  }
}

async function exportsOf({ stdout }) {
  const variables = {};
  for await (const line of createInterface({ input: stdout })) {
    const [, name, value] = /^export (\w+)=(.*)$/.exec(line);
    variables[name] = value;
    if (name === "DIMSYNC_TOKEN") return variables;
  }
  throw new Error("The sandbox ended before it printed its variables");
}

function checkSchemaLine(file) {
  const [, address] = /^# yaml-language-server: \$schema=(.*)$/m.exec(readFileSync(file, "utf8"));
  const schema = JSON.parse(readFileSync(new URL(address, pathToFileURL(file)), "utf8"));
  assert.ok(schema.properties.dimensions);
}
