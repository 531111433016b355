import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { apply } from "../../src/workflows/apply/apply.ts";
import { drift } from "../../src/workflows/apply/drift.ts";
import { plan } from "../../src/workflows/apply/plan.ts";
import { rollback } from "../../src/workflows/apply/rollback.ts";
import { doctor } from "../../src/workflows/doctor/doctor.ts";
import { adopt } from "../../src/workflows/edit/adopt.ts";
import { importManifests } from "../../src/workflows/edit/import-manifests.ts";
import { tidy } from "../../src/workflows/edit/tidy.ts";
import { loadWorkspace } from "../../src/workflows/load/load-workspace.ts";
import { withSource } from "../../src/workflows/load/snapshot-source.ts";
import { takeSnapshot } from "../../src/workflows/load/take-snapshot.ts";
import { folderWith } from "../support/folder.js";
import { asApplication, connectionTo, openSandbox, writesTo } from "../support/portal.js";

const upTo = (count) => [...Array(count).keys()];

/** Each person has one store of their own and the head office. Two groups have two stores each. */
function company(size) {
  const holders = [
    ...upTo(size).map((n) => ({ kind: "user", holder: 100 + n, values: [1000, 1001 + n] })),
    { kind: "group", holder: 11, values: [1000, 1001] },
    { kind: "group", holder: 12, values: [1000, 1002] },
  ];
  return {
    version: 1,
    users: [
      { id: 1, username: "admin", type: "administrator" },
      { id: 2, username: "ext-eve" },
      ...upTo(size).map((n) => ({ id: 100 + n, username: `u${n}` })),
    ],
    groups: ["Contractors", "Buyers", "Sellers"].map((name, n) => ({ id: 10 + n, name })),
    members: [
      { user: 2, group: 11 },
      { user: 101, group: 12 },
      { user: 102, group: 10 },
      { user: 100, group: 10 },
    ],
    dimensions: [
      { id: 1, name: "Pay" },
      { id: 2, name: "Store" },
    ],
    values: [
      { id: 999, dimension: 1, name: "Salaries" },
      { id: 1000, dimension: 2, name: "Head office" },
      ...upTo(size).map((n) => ({ id: 1001 + n, dimension: 2, name: `S${n}` })),
    ],
    mappings: holders.map(({ kind, holder }, n) => ({
      id: n + 1,
      kind,
      holder,
      dimension: 2,
      scope: "specific",
      edit: false,
    })),
    valueRows: holders
      .flatMap(({ kind, holder, values }) => values.map((value) => ({ kind, holder, dimension: 2, value })))
      .map((row, n) => ({ id: n + 1, ...row })),
  };
}

/** A portal, with manifests and a lock that agree with it. */
async function imported(switches = {}, size = 6) {
  const portal = await openSandbox({ data: company(size), switches });
  const folder = folderWith();
  const [access, connection] = [join(folder, "access"), connectionTo(portal)];
  await importManifests({ connection, out: access });
  const options = { connection, paths: [access] };
  const writing = { connection, journal: join(folder, "journal.jsonl") };
  const files = () =>
    readdirSync(access).flatMap((name) => (name[0] === "." ? [] : readFileSync(join(access, name), "utf8")));
  return {
    portal,
    options,
    writing,
    files,
    write: (name, keys) => writeFileSync(join(access, name), JSON.stringify({ version: 1, ...keys })),
    cut: (kind, list, more) => portal.inject({ kind, method: "GET", path: `/api/${list}$`, times: 0, ...more }),
    count: async (work) => {
      portal.requests.length = 0;
      await work();
      return portal.requests.length;
    },
    commands: {
      plan: () => plan(options),
      apply: (more) => apply({ ...options, ...writing, ...more }),
      expire: () => apply({ ...options, ...writing, expiredOnly: true }),
      drift: () => drift(options),
      tidy: () => tidy(options),
      adopt: () => adopt(options),
      force: () => importManifests({ connection, out: access, force: true }),
      snapshot: (more) => takeSnapshot({ connection, ...more }),
    },
  };
}

const short = (list) => ({ code: "short-list", message: expect.stringContaining(`(GET /api/${list})`) });
const giving = (holders) => ({ dimensions: [{ name: "Pay", grants: [{ ...holders, values: ["Salaries"] }] }] });
const never = (people) => ({ rules: [{ name: "No pay", people, never: { dimension: "Pay" } }] });
const CUTS = ["empty-list", "half-list", "missing-row"];
const ROUTES = ["open", "absent"];

describe("a short list of names", () => {
  test.each(["user", "user_group", "dimension_value", "dimension"])("of %s stops every command", async (list) => {
    const { portal, commands, cut, files } = await imported();
    const before = files();
    for (const [at, [name, run]] of Object.entries(commands).entries()) {
      // The commands take turns with the ways of cutting, with and without the routes by id.
      portal.clearFaults();
      portal.switches.lookupById = ROUTES[at % 2];
      cut(CUTS[at % 3], list);
      await expect(run(), name).rejects.toMatchObject(short(list));
    }
    expect(writesTo(portal)).toEqual([]);
    expect(files()).toEqual(before);
  });

  test("says what is missing and what shows it", async () => {
    const { commands, cut } = await imported();
    cut("missing-row", "user");
    await expect(commands.plan()).rejects.toThrow(
      "The portal's list of users (GET /api/user) is incomplete: it lacks u5, which dimension/access for Store shows",
    );
  });

  test("is found by id for a locked name that has no rows", async () => {
    const { commands, cut, write } = await imported();
    write("pay.yaml", giving({ users: ["ext-eve"] }));
    await commands.tidy();
    cut("missing-row", "dimension_value", { id: 999 });
    await expect(commands.tidy()).rejects.toThrow("lacks the id 999, which GET /api/dimension_value/id/999 shows");
  });

  test("does not narrow a pattern, or uncover an ignored holder", async () => {
    const { portal, commands, cut, write } = await imported();
    const grants = [{ groups: ["Buyers"], values: [{ match: "S*" }] }];
    write("store.yaml", { dimensions: [{ name: "Store", ignore: { users: ["u*"], groups: ["Sellers"] }, grants }] });
    await commands.tidy();
    await commands.apply();
    for (const list of ["dimension_value", "user"]) {
      portal.clearFaults();
      cut("missing-row", list);
      await expect(commands.plan()).rejects.toMatchObject(short(list));
    }
  });

  test.each(ROUTES)("does not hide someone from a rule's pattern, with routes by id %s", async (lookupById) => {
    const { commands, cut, write } = await imported({ lookupById });
    write("pay.yaml", { ...giving({ groups: ["Buyers"] }), ...never({ users: ["ext-*"] }) });
    cut("missing-row", "user", { id: 2 });
    await expect(commands.apply()).rejects.toMatchObject(short("user"));
  });

  test("is read again, and the run goes on with the whole list", async () => {
    const { portal, commands, cut } = await imported();
    cut("empty-list", "user", { times: 1 });
    expect(await commands.apply()).toMatchObject({ ok: true, calls: [] });
    cut("empty-list", "user_dimension_value", { times: 1 });
    expect((await commands.adopt()).files).toEqual([]);
    expect(writesTo(portal)).toEqual([]);
  });
});

describe("a short list of rows", () => {
  const LISTS = ["user_dimension", "user_dimension_value", "group_dimension", "group_dimension_value"];

  test.each(LISTS)("of %s narrows no grant and is not reported as drift", async (list) => {
    const { portal, commands, cut, files } = await imported();
    const before = files();
    for (const kind of CUTS) {
      portal.clearFaults();
      cut(kind, list);
      const names = ["adopt", "force", "drift", ...(kind === "missing-row" ? [] : ["apply", "snapshot"])];
      for (const name of names) await expect(commands[name](), `${name} ${kind}`).rejects.toMatchObject(short(list));
    }
    expect(files()).toEqual(before);
    expect(writesTo(portal)).toEqual([]);
  });

  test("is noticed from the last apply, and not taken for a removal in the portal", async () => {
    const { commands, cut } = await imported();
    await commands.apply();
    cut("missing-row", "user_dimension_value");
    await expect(commands.apply({ noRegrant: true })).rejects.toMatchObject(short("user_dimension_value"));
  });

  test("is not relied on where dimension/access is empty too, or refused", async () => {
    const { portal, commands, cut } = await imported();
    cut("empty-list", "user_dimension_value");
    portal.inject({ kind: "empty-list", path: "/dimension/access/", times: 2 });
    await expect(commands.adopt()).rejects.toMatchObject(short("dimension/access"));
    portal.inject({ kind: "status", status: 403, path: "/dimension/access/" });
    await expect(commands.adopt()).rejects.toMatchObject({ code: "portal-refused" });
  });

  test("is replaced by the second read for an account that may not list users", async () => {
    const { portal, cut, options, write } = await imported({ userManagement: true });
    write("store.yaml", {
      dimensions: [
        { name: "Store", manage: "listed", grants: [{ groups: ["Sellers"], values: ["Head office", "S1"] }] },
      ],
    });
    portal.switches.userManagement = false;
    cut("missing-row", "group_dimension_value", { times: 1 });
    expect((await plan({ ...options, connection: asApplication(portal) })).changes).toEqual([]);
  });
});

describe("a short list of members", () => {
  test.each(CUTS)("does not switch a rule off: %s", async (kind) => {
    const { portal, commands, cut, write } = await imported();
    write("pay.yaml", { ...giving({ users: ["u0"] }), ...never({ groups: ["Contractors"] }) });
    await expect(commands.apply()).rejects.toMatchObject({ code: "rule-broken" });
    cut(kind, "user_group_member");
    await expect(commands.apply()).rejects.toMatchObject(short("user_group_member"));
    expect(writesTo(portal)).toEqual([]);
  });

  test("is always looked for when a command asks for every check", async () => {
    const { portal, options, cut, write } = await imported();
    portal.change((data) => data.members.push({ user: 100, group: 11 }));
    write("rules.yaml", never({ groups: ["Contractors"] }));
    const load = () => withSource(options, (source) => loadWorkspace(source, { ...options, checkLists: "all" }));
    await load();
    cut("missing-row", "user_group_member");
    await expect(load()).rejects.toThrow("it lacks u0 in Buyers");
  });

  test("is noticed from the last apply where the missing member has other groups", async () => {
    const { portal, commands, cut, write } = await imported();
    portal.change((data) => data.members.unshift({ user: 100, group: 11 }));
    write("rules.yaml", never({ groups: ["Contractors"] }));
    await commands.apply();
    write("pay.yaml", giving({ groups: ["Buyers"] }));
    cut("missing-row", "user_group_member");
    await expect(commands.apply()).rejects.toThrow("it lacks u0 in Contractors");
  });

  test("does not stop a run where the group really is empty", async () => {
    const { portal, commands, write } = await imported();
    portal.change((data) => data.members.splice(0));
    write("pay.yaml", { ...giving({ users: ["u0"] }), ...never({ groups: ["Contractors"] }) });
    expect((await commands.apply()).ok).toBe(true);
  });
});

describe("after the plan is made", () => {
  /** The manifests no longer give u5 their own store. */
  async function revoking() {
    const stage = await imported();
    const grants = [{ users: ["u5"], values: ["Head office"] }];
    stage.write("store.yaml", { dimensions: [{ name: "Store", manage: "listed", grants }] });
    return stage;
  }

  test.each(["user", "dimension_value", "user_dimension_value"])(
    "a short list of %s stops the writes",
    async (list) => {
      const { portal, commands, cut, writing } = await revoking();
      const saved = await commands.plan();
      const confirm = () => {
        cut("missing-row", list);
        return true;
      };
      await expect(commands.apply({ confirm })).rejects.toMatchObject(short(list));
      await expect(apply({ ...writing, plan: saved })).rejects.toMatchObject(short(list));
      expect(writesTo(portal)).toEqual([]);
      expect(existsSync(writing.journal)).toBe(false);
    },
  );

  test("a rollback does not take a missing name for deleted, or a missing row for undone", async () => {
    const { portal, commands, cut, write, writing } = await revoking();
    write("pay.yaml", giving({ users: ["u0"] }));
    await commands.apply();
    for (const list of ["dimension_value", "user_dimension_value"]) {
      portal.clearFaults();
      cut("missing-row", list);
      await expect(rollback({ ...writing, from: writing.journal })).rejects.toMatchObject(short(list));
    }
  });

  test("the read-back blames the list, not the calls", async () => {
    const { commands, cut } = await revoking();
    cut("empty-list", "user_dimension_value", { skip: 1 });
    expect(await commands.apply()).toMatchObject({
      ok: false,
      mismatches: null,
      stopped: short("user_dimension_value"),
    });
  });
});

test.each([
  ["user_dimension_value", undefined],
  ["user_group_member", undefined],
  ["dimension_value", 999],
])("a snapshot is checked against the one before it: %s", async (list, id) => {
  const { commands, cut } = await imported();
  const earlier = await commands.snapshot();
  cut("missing-row", list, { id });
  await expect(commands.snapshot({ earlier })).rejects.toMatchObject(short(list));
});

describe("names that really are deleted", () => {
  const close = (rows) => (data) => {
    data.values = data.values.filter(({ id }) => id <= 1020);
    data.users = data.users.filter(({ id }) => id < 135);
    if (rows === "stay") return;
    data.valueRows = data.valueRows.filter(({ value, holder }) => value <= 1020 && holder < 135);
    data.mappings = data.mappings.filter(({ holder }) => holder < 135);
  };

  test.each([
    [{ lookupById: "open" }, "stay"],
    [{ lookupById: "open", missingRowStatus: 200 }, "go"],
    [{ lookupById: "absent" }, "stay"],
    [{ lookupById: "absent", deletedInAccess: "nameless" }, "stay"],
  ])("are confirmed in a few requests, and pass the guard: %o, rows %s", async (switches, rows) => {
    const { portal, options, count } = await imported(switches, 50);
    portal.change(close(rows));
    let made;
    await count(async () => (made = await plan({ ...options, maxRevoke: "0" })));
    expect(made.refusals).toEqual([]);
    // Without the routes by id, nothing shows the stores that only deleted users had.
    const doubts = made.warnings.filter(({ code }) => code === "short-list").map(({ message }) => message);
    expect(doubts).toEqual(switches.lookupById === "open" ? [] : [expect.stringContaining("lacks 15 values")]);
    expect(portal.requests.filter(({ path }) => path.includes("/id/")).length).toBeLessThanOrEqual(27);
  });

  test("cost no request each where only dormant rows are left of them", async () => {
    const { portal, commands, count, write } = await imported();
    portal.change(({ valueRows }) => {
      for (const n of upTo(8))
        valueRows.push({ id: 900 + n, kind: "user", holder: 900 + n, dimension: 2, value: 1000 });
    });
    write("rules.yaml", { rules: [{ name: "No shop", people: { users: ["ext-*"] }, never: { dimension: "Store" } }] });
    await count(commands.plan);
    expect(portal.requests.map(({ path }) => path).filter((path) => path.includes("/id/"))).toEqual([
      "/api/user/id/1",
      "/api/user/id/907",
      "/api/dimension/access/id/2",
    ]);
  });

  test("count for the guard where nothing confirms it", async () => {
    const { portal, commands, options, writing } = await imported({ lookupById: "absent" }, 50);
    portal.change(close("stay"));
    const saved = await commands.plan();
    portal.inject({ kind: "status", status: 404, path: "/dimension/access/", times: 0 });
    const { refusals, warnings } = await plan(options);
    expect(refusals).toMatchObject([{ code: "mass-revocation", message: expect.stringContaining("30 of 52 holders") }]);
    expect(warnings.filter(({ code }) => code === "short-list")).toHaveLength(2);
    await expect(apply({ ...writing, plan: saved })).rejects.toMatchObject({ code: "mass-revocation" });
  });
});

test("doctor names a short list, and a portal that has no routes by id", async () => {
  const { options, cut } = await imported({ lookupById: "absent" });
  cut("missing-row", "user");
  const { checks } = await doctor(options);
  expect(checks.find(({ name }) => name === "user").advice).toContain("It has no route by id");
  expect(checks.find(({ name }) => name === "dimension/access")).toMatchObject({
    status: "failed",
    summary: "short-list",
  });
});

test("a run in which nothing is missing reads only the lists", async () => {
  const { portal, commands, count, write } = await imported();
  for (const name of ["plan", "apply", "expire", "drift", "tidy", "adopt"])
    expect(await count(commands[name]), name).toBe(8);
  const looks = () => portal.requests.filter(({ method, path }) => method === "GET" && /\/id\/|\?group=/.test(path));
  write("pay.yaml", { ...giving({ users: ["u1"], groups: ["Buyers"] }), ...never({ groups: ["Contractors"] }) });
  for (const name of ["plan", "apply", "drift", "snapshot"]) {
    await count(commands[name]);
    expect(looks(), name).toEqual([]);
  }
});
