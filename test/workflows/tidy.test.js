import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { writesTo } from "../support/portal.js";
import { editing, kinds, manifest } from "./editing.js";

/** With its lock written. */
async function locked(live, text, more) {
  const here = await editing(live, text, more);
  await here.tidy();
  return here;
}

const ANN = manifest("Region", "- users: [ann]\n  values: [EMEA]");
const TABLE = "- table: t.csv\n  columns: { user: U, value: V }";

const EVERYWHERE = `version: 1
x-west: &west [EMEA, LATAM] # shared
hierarchy:
  - dimension: Country
    parent: Region
    values: { EMEA: [France], APAC: Japan, LATAM: [Brazil] }
dimensions:
  - name: Region
    ignore: { users: [cy, "svc-*"] }
    grants:
      - groups: ['managers']
        users: [{ name: bob, id: 22 }]
        values: *west
  - name: Country
    grants:
      - groups: [sales]
        values: [{ under: EMEA }, Japan]
        except: [Brazil]
rules:
  - name: Support stays out
    people: { groups: [support] }
    except: { users: [cy] }
    never: { dimension: Region, values: *west }
    waivers:
      - { users: [dee], reason: Cover, expires: 2099-01-01 }
`;
const HELD = {
  "managers/Region": "EMEA LATAM",
  "bob/Region": "EMEA LATAM",
  "cy/Region": "all",
  "sales/Country": "France Japan",
};

test("it follows renames wherever a name stands, and a second run changes nothing", async () => {
  const here = await locked(HELD, EVERYWHERE);
  const names = ["Region", "Country", "EMEA", "Japan", "Brazil", "managers", "support", "bob", "cy", "dee"];
  here.rename(Object.fromEntries(names.map((name) => [name, `${name}2`])));
  expect((await here.tidy()).left).toEqual([]);
  expect(here.text()).toBe(EVERYWHERE.replace(new RegExp(`\\b(?:${names.join("|")})\\b`, "g"), "$&2"));
  expect((await here.tidy()).files).toEqual([]);
  expect((await here.drift()).drifted).toBe(false);
  expect(writesTo(here.portal)).toEqual([]);
});

test("it removes what is gone, but not from where it restricts", async () => {
  const here = await locked(HELD, EVERYWHERE);
  here.remove("Brazil", "Japan", "managers", "cy", "dee", "support");
  expect(kinds((await here.tidy()).left)).toEqual(["kept", "kept"]);
  const gone = [
    ", APAC: Japan, LATAM: [Brazil]",
    "cy, ",
    "groups: ['managers']\n        ",
    ", Japan",
    "    except: { users: [cy] }\n",
    / {4}waivers:\n.*\n/,
  ];
  expect(here.text()).toBe(gone.reduce((text, part) => text.replace(part, ""), EVERYWHERE));
});

test("a grant left without values goes, unless it gives edit access", async () => {
  const grants = "- users: [ann]\n  values: [EMEA]\n- users: [bob]\n  values: [EMEA]\n  edit: true";
  const here = await locked({ "ann/Region": "EMEA", "bob/Region": "EMEA edit" }, manifest("Region", grants));
  here.remove("EMEA");
  await here.tidy();
  expect(here.text()).toBe(manifest("Region", "- users: [bob]\n  values: []\n  edit: true"));
});

test.each([
  ["tidy", "apply"],
  ["apply", "tidy"],
])("closing everyone's only value trips no guard, with %s before %s", async (...steps) => {
  const live = { "ann/City": "Rio", "bob/City": "Rio", "cy/City": "Rio" };
  const here = await locked(live, manifest("City", "- users: [ann, bob, cy]\n  values: [Rio]"));
  here.remove("Rio");
  for (const step of [...steps, "apply"]) {
    expect(await here.run(step === "apply" ? [step, "--yes"] : [step]), step).toMatchObject({ code: 0 });
  }
  expect((await here.drift()).drifted).toBe(false);
});

test("two who swap names keep their own access", async () => {
  const grants = (first, second) =>
    manifest("Region", `- users: [${first}]\n  values: [EMEA]\n- users: [${second}]\n  scope: all`);
  const here = await locked({ "ann/Region": "EMEA", "bob/Region": "all" }, grants("ann", "bob"));
  here.rename({ ann: "bob", bob: "ann" });
  await here.tidy();
  expect([here.text(), (await here.drift()).drifted]).toEqual([grants("bob", "ann"), false]);
});

test("a new name that another has too is written with its id", async () => {
  const here = await locked({ "ann/Region": "EMEA" }, ANN);
  here.rename({ EMEA: "APAC" });
  await here.tidy();
  expect(here.text()).toBe(ANN.replace("EMEA", "{ name: APAC, id: 101 }"));
});

test("an exception keeps its name beside the new one, where another has taken it", async () => {
  const text = manifest("Region", '- users: [ann]\n  values: [{ match: "*" }]\n  except: [EMEA]');
  const here = await locked({ "ann/Region": "APAC LATAM" }, text);
  here.rename({ EMEA: "Europe", APAC: "EMEA" });
  await here.tidy();
  expect(here.text()).toBe(text.replace("[EMEA]", "[EMEA, Europe]"));
});

test("an exception whose name two values now share is written for each, by id", async () => {
  const text = manifest("Region", '- users: [ann]\n  values: [{ match: "*" }]\n  except: [EMEA]');
  const here = await locked({ "ann/Region": "APAC LATAM" }, text);
  here.portal.change(({ values }) => values.push({ ...values[0], id: 199, key: "second" }));
  expect((await here.tidy()).edits).toMatchObject([{ message: expect.stringContaining("written with its id, 101") }]);
  expect(here.text()).toBe(text.replace("[EMEA]", "[{ name: EMEA, id: 199 }, { name: EMEA, id: 101 }]"));
  expect([(await here.tidy()).files, (await here.drift()).drifted]).toEqual([[], false]);
});

describe("it waits for --accept", () => {
  test("where a renamed holder lacks what the name is granted", async () => {
    const here = await locked({}, ANN);
    here.rename({ ann: "anna" });
    expect((await here.tidy()).left).toMatchObject([
      { kind: "needs-accept", line: 5, message: expect.stringContaining('--accept "ann"') },
    ]);
    expect([here.text(), (await here.plan()).calls]).toEqual([ANN, []]);
    await here.tidy({ accept: ["ann"] });
    expect([here.text(), (await here.plan()).summary.grant]).toEqual([ANN.replace("ann", "anna"), 1]);
  });

  test("where a newcomer has a leaver's name", async () => {
    const here = await locked({ "ann/Region": "EMEA" }, ANN);
    here.remove("ann");
    here.rename({ dee: "ann" });
    expect(kinds((await here.tidy()).left)).toEqual(["needs-accept"]);
    expect((await here.plan()).summary.grant).toBe(0);
    expect(kinds((await here.tidy({ accept: ["ann"] })).files)).toEqual(["lock"]);
    expect((await here.plan()).summary.grant).toBe(1);
  });

  test("where an edited lock would exempt someone from a rule that stops their grant", async () => {
    const rule =
      "rules:\n  - name: No EMEA\n    except: { users: [dee] }\n    never: { dimension: Region, values: [EMEA] }\n";
    const here = await locked({}, ANN + rule);
    here.remove("dee");
    writeFileSync(join(here.access, "dimsync.lock"), here.text("dimsync.lock").replace('"dee" = 24', '"dee" = 21'));
    expect([kinds((await here.tidy()).left), here.text()]).toEqual([["needs-accept"], ANN + rule]);
  });

  test("and says so if it is given a name that does not", async () => {
    const here = await locked({ "ann/Region": "EMEA" }, ANN);
    expect((await here.tidy({ accept: ["an"] })).warnings).toMatchObject([
      { message: 'Nothing waits to be accepted as "an"' },
    ]);
  });
});

test("without a lock it changes no unknown name, and lists the candidates", async () => {
  const here = await editing({ "ann/Region": "EMEA" }, ANN);
  here.rename({ ann: "a.smith" });
  const { left } = await here.tidy();
  expect(left).toMatchObject([{ kind: "unknown", message: expect.stringContaining('it may now be "a.smith"') }]);
  expect(here.text()).toBe(ANN);
});

test.each(["", "manage: listed"])("an expired grant stays until its access has gone (%s)", async (keys) => {
  const expired = (users) => manifest("Region", `- users: [${users}]\n  values: [EMEA]\n  expires: 2020-01-01`, keys);
  const here = await locked({ "bob/Region": "EMEA" }, expired("ann, bob"));
  expect(here.text()).toBe(expired("bob"));
  await here.apply();
  await here.tidy();
  expect([here.text(), here.state()]).toEqual([manifest("Region", "", keys), {}]);
});

test.each(["", "manage: listed"])("--disabled has the next apply revoke disabled users (%s)", async (keys) => {
  const grant = (users) => manifest("Region", `- users: [${users}]\n  values: [EMEA]`, keys);
  const here = await editing({ "ann/Region": "EMEA", "bob/Region": "EMEA" }, grant("ann, bob"));
  here.portal.change(({ users }) => Object.assign(users[0], { enabled: false }));
  expect((await here.tidy()).edits).toEqual([]);
  await here.tidy({ disabled: true });
  await here.apply();
  await here.tidy();
  expect([here.text(), here.state()]).toEqual([grant("bob"), { "bob/Region": "EMEA" }]);
});

test("--repeats removes what a table grants too, and the table's own names are only listed", async () => {
  const here = await editing(
    { "ann/Region": "EMEA APAC", "bob/Region": "EMEA APAC" },
    manifest("Region", `- users: [ann, bob]\n  values: [EMEA, APAC]\n${TABLE}`),
  );
  const table = "U,V\nann,EMEA\nann,APAC\nbob,EMEA\n";
  writeFileSync(join(here.access, "t.csv"), table);
  await here.tidy({ repeats: true });
  expect(here.text()).toBe(manifest("Region", `- users: [bob]\n  values: [APAC]\n${TABLE}`));

  here.rename({ bob: "rob" });
  expect((await here.tidy()).left).toMatchObject([{ kind: "table-row", line: 4 }]);
  expect([here.text("t.csv"), (await here.plan()).calls]).toEqual([table, []]);
});

test("--repeats says where a grant without an end gives way to a row with one", async () => {
  const grants = `- users: [ann]\n  values: [EMEA]\n${TABLE.replace("V }", "V, expires: E }")}`;
  const here = await editing({ "ann/Region": "EMEA" }, manifest("Region", grants));
  writeFileSync(join(here.access, "t.csv"), "U,V,E\nann,EMEA,2099-03-31T12:00Z\n");
  const { edits } = await here.tidy({ repeats: true });
  expect(edits).toMatchObject([{ message: expect.stringContaining("in a row that ends at 2099-03-31") }]);
});

test("it replaces a machine's path to the schema", async () => {
  const line = "# yaml-language-server: $schema=";
  const here = await locked({}, `${line}file:///home/ann/dimsync/schema/manifest.schema.json\n${ANN}`);
  expect(here.text()).toBe(`${line}./dimsync.schema.json\n${ANN}`);
});

test("--check exits 2 while there is something to write, and writes nothing", async () => {
  const here = await locked({ "ann/Region": "EMEA" }, ANN);
  expect((await here.run(["tidy", "--check"])).code).toBe(0);
  here.rename({ ann: "anna" });
  const before = here.files();
  const { code, stdout } = await here.run(["tidy", "--check"]);
  expect([code, stdout]).toEqual([2, expect.stringContaining("-      - users: [ann]\n+      - users: [anna]\n")]);
  expect(here.files()).toEqual(before);
});

test("an edited lock cannot have tidy keep a value that a new grant would then inherit", async () => {
  const inherits = manifest("Country", "- users: [ann]\n  scope: inherited");
  const text = `${manifest("Region", "- users: [ann]\n  values: [APAC]")}---\n${inherits}`;
  const here = await locked({ "ann/Region": "EMEA" }, text);
  writeFileSync(join(here.access, "dimsync.lock"), here.text("dimsync.lock").replace("= 102", "= 101"));
  expect(kinds((await here.tidy()).left)).toEqual(["needs-accept"]);
  await here.apply();
  expect(here.state()).toEqual({ "ann/Region": "EMEA" });
  expect(kinds((await here.tidy({ accept: ["APAC"] })).edits)).toEqual(["renamed"]);
});

test("it tells of a revocation that waited for a name", async () => {
  const here = await locked({ "ann/Region": "EMEA APAC" }, ANN);
  here.rename({ EMEA: "Europe", APAC: "EMEA" });
  expect((await here.plan()).calls).toEqual([]);
  expect((await here.tidy()).edits).toMatchObject([
    { kind: "renamed" },
    { kind: "released", message: expect.stringMatching(/takes from user ann on Region .*: EMEA$/) },
  ]);
});

test("under manage: listed, a disabled user's row is to be ended and not deleted", async () => {
  const here = await editing({ "ann/Region": "EMEA" }, manifest("Region", TABLE, "manage: listed"));
  writeFileSync(join(here.access, "t.csv"), "U,V\nann,EMEA\n");
  here.portal.change(({ users }) => Object.assign(users[0], { enabled: false }));
  const { left } = await here.tidy({ disabled: true });
  expect(left).toMatchObject([{ kind: "table-row", line: 2, message: expect.stringMatching(/^End this row/) }]);
});
