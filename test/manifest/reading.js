import { readManifest } from "../../src/manifest/read-manifest.js";
import { Problems } from "../../src/model/problems.js";

export const CLEAN = `version: 1
dimensions:
  - name: Region
    manage: listed
    ignore:
      users: ["svc-*"]
    grants:
      - groups: [Sales Group]
        scope: all
        edit: true
      - groups: [{ id: 61 }]
        users: [test.user, zoë]
        values:
          - EMEA
          - { key: APAC }
        expires: 2027-03-31
        reason: Covers the desk
`;

/** A manifest whose one grant starts on line 5, in column 9. */
export function withGrant(...lines) {
  return `version: 1\ndimensions:\n  - name: Region\n    grants:\n      - ${lines.join("\n        ")}\n`;
}

/** Reads text or bytes. `found` has each diagnostic as "line:column code". */
export function read(content, bytes = Number.MAX_SAFE_INTEGER) {
  const problems = new Problems();
  const budget = { bytes, used: 0 };
  const entries = readManifest("a.yaml", Buffer.from(content), problems, budget);
  return { entries, budget, grant: entries[0]?.grants[0], ...outcome(problems) };
}

export function outcome(problems) {
  const { diagnostics, omitted } = problems.result();
  const found = diagnostics.map(({ line, column, code }) => `${line}:${column} ${code}`);
  const said = diagnostics.map(({ message, hint }) => `${message}. ${hint}`).join("\n");
  return { diagnostics, omitted, found, said, codes: diagnostics.map(({ code }) => code), errors: problems.errors };
}

/** What entries say, without where they say it. */
export function meaning(entries) {
  const places = new Set(["source", "start", "end", "place", "managePlace"]);
  return JSON.parse(JSON.stringify(entries, (key, value) => (places.has(key) ? undefined : value)));
}

export const names = (references) => references.map(({ name }) => name);
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
