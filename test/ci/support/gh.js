// A stand-in for `gh api`, which passes the request to the stand-in for GitHub. Any other use fails.
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";

const options = { method: { type: "string" }, input: { type: "string" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
if (positionals[0] !== "api" || positionals.length !== 2) throw new Error(`No stand-in for gh ${positionals}`);

const reply = await fetch(`${process.env.GITHUB_API_URL}/${positionals[1]}`, {
  method: values.method,
  headers: { authorization: `token ${process.env.GH_TOKEN}` },
  body: values.input === "-" ? readFileSync(0) : undefined,
});
process.stdout.write(await reply.text());
process.exitCode = reply.ok ? 0 : 1;
