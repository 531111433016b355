import { decode } from "../../src/manifest/decode.js";
import { readDeclarations } from "../../src/manifest/read-manifest.js";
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

export const EVERY_KEY = `version: 1
portal: bi.example.com
hierarchy:
  - dimension: Country
    parent: Region
    values: { EMEA: [France, { key: DE }], APAC: Japan }
  - dimension: { id: 7 }
    parent: Country
    table: stores.csv
    columns: { key: Store No, parent: Country }
dimensions:
  - name: Store
    grants:
      - table: managers.xlsx
        sheet: Current
        columns: { user: Login, key: Store No, expires: Until }
        min-rows: 750
        split: ","
        all: "*"
      - groups: [Outlet Team]
        values: [{ match: "* Outlet" }, Paris, { under: { key: DE } }]
        except: [Berlin Outlet, { under: Bavaria }]
rules:
  - name: No EMEA
    people: { groups: [Contractors], users: ["ext.*"] }
    except: { groups: [HR], admins: true }
    never: { dimension: Region, values: [EMEA] }
    waivers:
      - { users: [ann], reason: Close, expires: 2027-01-31 }
  - name: Audit
    always: { dimension: Region, scope: all }
  - name: Bids
    apart:
      - { dimension: Project }
      - { dimension: Store, edit: true }
  - name: Temporary
    grants: { to: users, dimension: Store, edit: false }
    require: { reason: true, expires-within: 90 days }
    except: { files: ["imported/*"] }
    level: warn
`;

/** A manifest whose one grant starts on line 5, in column 9. */
export function withGrant(...lines) {
  return `version: 1\ndimensions:\n  - name: Region\n    grants:\n      - ${lines.join("\n        ")}\n`;
}

/** Reads text or bytes. `found` has each diagnostic as "line:column code". */
export function read(content, bytes = Number.MAX_SAFE_INTEGER) {
  const problems = new Problems();
  const budget = { bytes, used: 0 };
  const source = decode("a.yaml", Buffer.from(content), problems);
  const declared = source ? readDeclarations(source, problems, budget) : { entries: [] };
  return { ...declared, budget, grant: declared.entries[0]?.grants[0], ...outcome(problems) };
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
