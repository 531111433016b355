import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { importManifests } from "../../src/index.js";
import { ROOT } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox } from "../support/portal.js";

/** The YAML language server, spoken to as an editor does. */
async function languageServer(folder) {
  const server = spawn(process.execPath, [
    `${ROOT}node_modules/yaml-language-server/bin/yaml-language-server`,
    "--stdio",
  ]);
  onTestFinished(() => server.kill());
  const send = (message) => {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  };
  const waiting = new Map();
  const next = (key) => new Promise((resolve) => waiting.set(key, resolve));
  // With the catalogues off, it asks no other host for schemas.
  const settings = {
    yaml: { validate: true, completion: true, schemaStore: { enable: false }, kubernetesCRDStore: { enable: false } },
  };
  const receive = ({ id, method, params, result }) => {
    if (method === undefined) waiting.get(id)(result);
    else if (id === undefined) waiting.get(params?.uri)?.(params.diagnostics);
    else send({ id, result: params?.items?.map(({ section }) => settings[section] ?? {}) ?? null });
  };
  let unread = Buffer.alloc(0);
  server.stdout.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (;;) {
      const [head, length] = /^Content-Length: (\d+)\r\n\r\n/.exec(unread.toString("latin1", 0, 50)) ?? [];
      if (!head || unread.length < head.length + Number(length)) return;
      receive(JSON.parse(unread.subarray(head.length, head.length + Number(length))));
      unread = unread.subarray(head.length + Number(length));
    }
  });
  let count = 0;
  const ask = (method, params) => {
    send({ id: ++count, method, params });
    return next(count);
  };
  const open = (text) => {
    const uri = pathToFileURL(join(folder, `${++count}.yaml`)).href;
    send({ method: "textDocument/didOpen", params: { textDocument: { uri, languageId: "yaml", version: 1, text } } });
    return uri;
  };
  await ask("initialize", {
    rootUri: pathToFileURL(folder).href,
    capabilities: { workspace: { configuration: true } },
  });
  send({ method: "initialized", params: {} });
  return {
    problems: async (text) => (await next(open(text))).map(({ message }) => message),
    /** What it would insert at the bar. */
    async offers(text) {
      const lines = text.slice(0, text.indexOf("|")).split("\n");
      const position = { line: lines.length - 1, character: lines.at(-1).length };
      const { items } = await ask("textDocument/completion", {
        textDocument: { uri: open(text.replace("|", "")) },
        position,
      });
      return items.map(({ insertText }) => insertText);
    },
  };
}

test("an editor completes the portal's names from the schema that import writes", async () => {
  const out = folderWith();
  await importManifests({ connection: connectionTo(await openSandbox()), out });
  const region = readFileSync(join(out, "region.yaml"), "utf8");
  const head = `${region.split("\n")[0]}\nversion: 1\n`;
  const grant = (dimension, lines) => `${head}dimensions:\n  - name: ${dimension}\n    grants:\n      - ${lines}\n`;
  const editor = await languageServer(out);

  expect(await editor.offers(`${head}dimensions:\n  - name: |\n`)).toEqual(
    expect.arrayContaining(["Region", "Cost Center"]),
  );
  expect(await editor.offers(grant("Region", "groups: [|]"))).toContain("Regional Managers");
  for (const values of ["values: [|]", "values:\n          - |"]) {
    const offered = await editor.offers(grant("Region", `groups: [Finance]\n        ${values}`));
    expect(offered).toEqual(expect.arrayContaining(["APAC", "EMEA"]));
    expect(offered).not.toContain("Germany");
  }
  expect(await editor.offers(grant("Country", "values: [France, |]"))).toContain("Germany");
  expect(
    await editor.offers(`${head}rules:\n  - name: A\n    never:\n      dimension: Region\n      values: [|]\n`),
  ).toContain("EMEA");

  expect(await editor.problems(region)).toEqual([]);
  expect(await editor.problems(grant("Region", "{ groups: [Newer than the schema], values: [Mars] }"))).toEqual([]);
  expect(await editor.problems(grant("Region", "{ groups: [Finance], scope: all, expire: soon }"))).toEqual([
    expect.stringContaining("expire"),
  ]);
});
