import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Secrets } from "../../src/portal/secrets.js";
import { scene } from "../support/scene.js";

const SECRET = 'k3y/with+"odd"=chars0123456789';

test.each([
  ["as it is", SECRET],
  ["in capitals", SECRET.toUpperCase()],
  ["in JSON", JSON.stringify(SECRET).slice(1, -1).replace("/", "\\/")],
  ["in a URL", encodeURIComponent(SECRET)],
  ["in base64", Buffer.from(SECRET).toString("base64")],
  ["cut short", SECRET.slice(0, 15)],
])("a secret is hidden %s", (_, form) => {
  const secrets = new Secrets();
  secrets.add(SECRET);
  expect(secrets.redact(`İ bad token ${form}!`)).toBe("İ bad token [redacted]!");
});

test("a secret at the place where a long message is cut leaves no part", () => {
  const secrets = new Secrets();
  secrets.add(SECRET);
  expect(secrets.redact(`${"x".repeat(292)}${SECRET} and more`)).not.toContain("k3y");
});

const APPLICATION = {
  DIMSYNC_TOKEN: "",
  DIMSYNC_APP_ID: "sandbox-application-id",
  DIMSYNC_APP_KEY: "sandbox-application-key",
  DIMSYNC_USER: "sandbox-admin",
};

test.each([
  ["a personal token, on a read", {}, { method: "GET" }],
  ["a personal token, on a write", {}, { method: "WRITE" }],
  ["an application's key", APPLICATION, { path: "get_token" }],
  ["an application's token", APPLICATION, { method: "WRITE" }],
])("%s that the portal echoes reaches no output, log, plan or journal", async (_, env, when) => {
  const { run, folder } = await scene(
    {},
    { "ann/Region": "all" },
    { faults: [{ kind: "echo-secret", times: 0, ...when }] },
  );
  const commands = [
    ["plan", "--out", "out/plan.json"],
    ["apply", "--yes", "--journal", "out/journal.jsonl", "--format", "json"],
    ["doctor"],
  ];
  let seen = "";
  for (const args of commands) seen += Object.values(await run([...args, "--log-level", "trace"], env)).join();
  const files = readdirSync(folder).includes("out") ? readdirSync(join(folder, "out")) : [];
  seen += files.map((file) => readFileSync(join(folder, "out", file), "utf8")).join();
  expect(seen).toContain("[redacted]");
  expect(seen).not.toMatch(/sandbox-token|sandbox-application/);
});

test("logs are quiet by default, and JSON lines on stderr when asked for", async () => {
  const { run } = await scene({}, {}, { faults: [{ kind: "drop", times: 1 }] });
  expect((await run(["plan"])).stderr).toBe("");
  const { stdout, stderr } = await run(["plan", "--log-level", "debug"]);
  expect(stdout).toMatch(/^No changes/m);
  expect(
    stderr
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toContainEqual(expect.objectContaining({ level: 20, method: "GET", path: "/api/user", status: 200 }));
});
