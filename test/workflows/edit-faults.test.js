// What no editing command may do, whichever of them makes the edit.

import { chmodSync, statSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { importManifests } from "../../src/index.js";
import { explain } from "../../src/workflows/audit/explain.js";
import { inDays } from "../rules/ruled.js";
import { giveAway, rename } from "../support/portal-events.js";
import { editing, kinds, manifest } from "./editing.js";

const region = (grants, keys) => manifest("Region", grants, keys);
const PAST = inDays(-3);

test("import --force refuses a file with a mistyped key", async () => {
  const text = region(`- { users: [ann], values: [EMEA], expiry: ${inDays(9)} }`);
  const here = await editing({ "ann/Region": "EMEA" }, text);
  await expect(
    importManifests({ connection: here.options.connection, out: "access", force: true }),
  ).rejects.toMatchObject({ message: expect.stringContaining('would lose its "expiry"') });
  expect(here.text()).toBe(text);
});

test.each([undefined, "30d"])("adopt does not move a reason onto wider access, with expires %s", async (expires) => {
  const text = manifest("Country", "- { users: [ann], values: [France], reason: Ticket 7 }");
  const here = await editing({ "ann/Country": "inherited" }, text);
  const { left } = await here.adopt({ expires });
  expect(here.text()).not.toMatch(/inherited[^-]*Ticket 7|Ticket 7[^-]*inherited/);
  if (expires) expect([here.text(), kinds(left)]).toEqual([text, ["cannot-adopt"]]);
});

test("a comment directly above a grant goes with it, and the file keeps its mode", async () => {
  const kept = "- users: [bob]\n  values: [APAC]";
  const here = await editing(
    { "bob/Region": "APAC" },
    region(`# approved by the CFO\n- users: [ann]\n  values: [EMEA]\n  expires: ${PAST}\n${kept}`),
  );
  chmodSync("access/all.yaml", 0o664);
  expect((await here.tidy()).files[0].patch).toMatch(/^- +# approved by the CFO/m);
  expect([here.text(), statSync("access/all.yaml").mode & 0o777]).toEqual([region(kept), 0o664]);
});

test("a user who is renamed into an ignore pattern still loses an expired grant", async () => {
  const text = (expires) =>
    region(`- { users: [bob], values: [APAC], expires: ${expires} }`, 'ignore: { users: ["svc-*"] }');
  const here = await editing({ "bob/Region": "EMEA APAC" }, text(inDays(9)));
  await here.tidy();
  here.declare(text(PAST));
  here.rename({ bob: "svc-bob" });
  expect(kinds((await here.tidy()).left)).toEqual(["kept", "kept"]);
  await here.apply();
  expect(here.state()).toEqual({ "bob/Region": "EMEA" });
  await here.tamper({});
  await here.tidy();
  expect(here.text()).not.toContain("bob");
});

test("--accept takes a newcomer whose name's old holder was renamed and still exists", async () => {
  const here = await editing({}, region("- { users: [bob], values: [APAC] }"));
  await here.tidy();
  here.portal.change(giveAway("bob", rename("bob", "robert")));
  await here.tidy({ accept: ["bob"] });
  await here.apply();
  expect([here.portal.sees("user", 22).size, here.portal.sees("user", 1022).size]).toEqual([0, 1]);
});

test("tidy reads a lock with conflict markers, and asks only where the two sides differ", async () => {
  const here = await editing({}, region("- { users: [ann, bob], values: [APAC] }"));
  await here.tidy();
  here.portal.change(giveAway("bob", rename("bob", "robert")));
  const conflict = (line) => `<<<<<<< HEAD\n${line}\n=======\n${line.replace("22", "1022")}\n>>>>>>> other`;
  here.write("dimsync.lock", here.text("dimsync.lock").replace(/^.*bob.*$/m, conflict));
  const asked = await here.tidy().then(
    ({ left }) => left,
    ({ diagnostics }) => diagnostics,
  );
  expect(asked.map(({ message }) => message)).toEqual([expect.stringContaining("bob")]);
  await here.tidy({ accept: ["bob"] });
  expect(here.text("dimsync.lock")).not.toContain("<<<");
  expect(here.text("dimsync.lock")).toContain("1022");
});

test("the library's tidy keeps to its dimensions", async () => {
  const expired = (name, value) => manifest(name, `- { users: [bob], values: [${value}], expires: ${PAST} }`);
  const here = await editing({}, expired("Region", "APAC"));
  here.write("product.yaml", expired("Product", "Ink"));
  await here.tidy({ dimensions: ["Product"] });
  expect([here.text().includes("bob"), here.text("product.yaml").includes("bob")]).toEqual([true, false]);
});

test("explain, drift and --expired-only agree on which live values only an expired grant gives", async () => {
  const NAMES = ["EMEA", "APAC", "LATAM"];
  const someValues = fc.subarray(NAMES, { minLength: 1 });
  const grants = fc.array(fc.tuple(fc.oneof(someValues, fc.constant("all")), fc.boolean()), {
    minLength: 1,
    maxLength: 3,
  });
  const agree = fc.asyncProperty(someValues, grants, async (live, written) => {
    const lines = written.map(
      ([what, expired]) =>
        `- { users: [bob], ${what === "all" ? "scope: all" : `values: [${what}]`}${expired ? `, expires: ${PAST}` : ""} }`,
    );
    const here = await editing({ "bob/Region": live.join(" ") }, region(lines.join("\n")));
    // An expired grant of all explains no single value: dimsync would never have written that row for it.
    const givenBy = (value, isExpired) =>
      written.some(([what, expired]) => expired === isExpired && (what === "all" ? !expired : what.includes(value)));
    const expected = live.filter((value) => givenBy(value, true) && !givenBy(value, false)).sort();
    const namesIn = (items) => items.flatMap(({ values }) => values.map(({ name }) => name)).sort();

    const explanation = await explain({ ...here.options, user: "bob" });
    expect(
      namesIn(explanation.dimensions.flatMap(({ routes }) => routes).filter(({ status }) => status === "expired")),
    ).toEqual(expected);
    expect(namesIn((await here.drift()).findings.filter(({ kind }) => kind === "expired"))).toEqual(expected);
    await here.apply({ expiredOnly: true });
    expect(live.filter((value) => !here.state()["bob/Region"]?.includes(value)).sort()).toEqual(expected);
    await here.portal.close();
  });
  await fc.assert(agree, { seed: 1, numRuns: 30, examples: [[["EMEA"], [["all", true]]]] });
});
