// `npm run bench -- [NAME…] [--runs N] [--against CLI]`: the table goes to stdout, and progress to stderr.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir, totalmem, type } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { CASES } from "./cases.js";
import { LATENCY_MS } from "./portal.js";
import { spread, table } from "./table.js";

const options = { runs: { type: "string" }, against: { type: "string" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const usual = Object.keys(CASES).filter((name) => !CASES[name].optional);
const names = positionals.length > 0 ? positionals : usual;
if (!names.every((name) => Object.hasOwn(CASES, name)) || !/^[1-9]\d*$/.test(values.runs ?? "1")) {
  console.error(`Usage: npm run bench -- [NAME…] [--runs N] [--against CLI]\nNames: ${Object.keys(CASES).join(", ")}`);
  process.exit(1);
}
// npm runs a script in the package's folder, and says in INIT_CWD where it was called.
const against = values.against && resolve(process.env.INIT_CWD ?? "", values.against);
if (against && !existsSync(against)) {
  console.error(`There is no ${against}. Give --against the dist/cli.js of another build.`);
  process.exit(1);
}

const scratch = mkdtempSync(join(tmpdir(), "dimsync-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(1));

const rows = [];
for (const name of names) {
  console.error(`${name} (load ${loadavg()[0].toFixed(1)})`);
  try {
    const measured = await CASES[name].run({ scratch, against, runs: Number(values.runs ?? CASES[name].runs) });
    console.error(measured.map(spread).join("\n"));
    rows.push(...measured);
  } catch (error) {
    console.error(`  Failed, and left out of the table: ${error.message}`);
    process.exitCode = 1;
  }
}

const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}`;
console.log(`\n${table(rows)}\n\n${machine}, Node ${process.versions.node}, ${LATENCY_MS} ms of latency.`);
