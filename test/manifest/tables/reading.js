import { readDeclarations } from "../../../src/manifest/read-manifest.js";
import { readTable } from "../../../src/manifest/tables/read-table.js";
import { lineOf } from "../../../src/model/place.js";
import { Problems } from "../../../src/model/problems.js";
import { outcome, withGrant } from "../reading.js";

export const COLUMNS = "columns: { user: Login, key: Store No }";
export const WITH_EXPIRY = "columns: { user: Login, key: Store No, expires: Until }";

/** Reads a table as the grant with these keys names it. `rows` has each grant as "row holder values [expiry]". */
export async function readGrants(content, { keys = [COLUMNS], file = "t.csv", memory = Number.MAX_SAFE_INTEGER } = {}) {
  const problems = new Problems();
  const budget = { bytes: memory, used: 0 };
  const source = { file: "a.yaml", text: withGrant(`table: ${file}`, ...keys) };
  const { entries, tables } = readDeclarations(source, problems, budget);
  await readTable(file, Buffer.from(content), tables[0], problems, budget);
  const { grants } = entries[0];
  const result = outcome(problems);
  const found = result.diagnostics.map(
    (each) => `${[each.file, each.line, each.column].filter(Boolean).join(":")} ${each.code}`,
  );
  return { ...result, found, grants, rows: grants.map(summary) };
}

function summary({ place, holders, scope, values, expires }) {
  const [holder] = [...holders.user, ...holders.group];
  const access = scope === "all" ? "(all)" : values.map(({ name, key }) => name ?? key).join("+");
  const until = expires === null ? "" : ` ${new Date(expires).toISOString().slice(0, 10)}`;
  return `${lineOf(place)} ${holder.name ?? holder.email} ${access}${until}`;
}
