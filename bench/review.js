// `review start` on the large company, with one reviewer for each country, against a report of the same portal.
import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { largeCompany } from "../test/support/large-company.js";
import * as company from "./company.js";
import { dimsync } from "./subjects.js";

/** The countries are the same at every scale. */
function countries() {
  const { dimensions, values } = largeCompany();
  const { id } = dimensions.find(({ name }) => name === "Country");
  return values.filter(({ dimension }) => dimension === id).map(({ name }) => name);
}

export async function reviewSubjects(portal) {
  const baseline = await company.review(portal);
  const access = baseline.command.at(-1);
  const rows = countries().map((country, at) => `reviewer.${at}@example.com,Country,"${country}"\n`);
  const table = join(mkdtempSync(join(portal.scratch, "reviewers-")), "reviewers.csv");
  writeFileSync(table, `Reviewer,Dimension,Value\n${rows.join("")}`);

  const check = ({ output, cwd }) => {
    const lines = Number(/([\d,]+) lines for/.exec(output)?.[1].replaceAll(",", ""));
    assert.ok(lines > portal.scale * 5000, `The review has only ${lines} lines`);
    assert.equal(readdirSync(join(cwd, "q1/sheets")).length, rows.length + 1);
  };
  const command = dimsync("review", "start", "q1", access, "--reviewers", table, "--fallback", "audit@example.com");
  return { result: { portal, command, stderr: baseline.stderr, check }, baseline };
}
