import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { tidy } from "../../src/workflows/edit/tidy.js";
import { writesTo } from "../support/portal.js";
import { codesIn, moving, PAST, region, withheldIn } from "./moving-portal.js";

async function locked(...scene) {
  const here = await moving(...scene);
  await here.lock();
  return here;
}

/** With the usual revocation guard unless `maxRevoke` is given. */
async function applied(here, maxRevoke) {
  const { plan } = await here.apply({ maxRevoke });
  const { drifted } = await here.drift();
  return { state: here.state(), withheld: withheldIn(plan), codes: codesIn(plan), drifted };
}

describe("an id with another name", () => {
  test.each(["ann", "sales", "EMEA", "Region"])("is drift, and changes nothing: %s", async (name) => {
    const state = { "ann/Region": "EMEA", "sales/Region": "EMEA APAC edit" };
    const here = await locked(state, state);
    here.rename(name, "Other");
    expect(await applied(here)).toEqual({ state, withheld: [`name ${name}`], codes: ["renamed"], drifted: true });
  });

  test.each([
    ["EMEA LATAM edit", "EMEA APAC", "EMEA", ["grant e10442/Region APAC"]],
    ["all", "EMEA", "EMEA", ["name ann"]],
    ["EMEA", "all edit", "EMEA", ["grant e10442/Region all edit"]],
    ["none", "EMEA", undefined, ["grant e10442/Region EMEA"]],
  ])("that holds %s and is granted %s is left with %s", async (held, granted, left, withheld) => {
    const here = await locked({ "ann/Region": held }, { "ann/Region": granted });
    here.rename("ann", "e10442");
    const result = await applied(here);
    expect([result.state["ann/Region"], result.withheld]).toEqual([left, withheld]);
  });

  test.each(["all", "listed"])("loses what has expired, under manage: %s", async (manage) => {
    const here = await locked(
      { "ann/Region": "EMEA" },
      region([{ users: "ann", values: "EMEA", expires: PAST }], { manage }),
    );
    here.rename("ann", "e10442");
    here.rename("EMEA", "Old World");
    expect((await applied(here)).state).toEqual({});
  });

  test("that is a value goes to nobody new, and leaves whoever is no longer granted it", async () => {
    const here = await locked(
      { "ann/Region": "EMEA", "cy/Region": "EMEA" },
      { "ann/Region": "EMEA", "bob/Region": "EMEA APAC" },
    );
    here.rename("EMEA", "Old World");
    expect(await applied(here)).toMatchObject({
      state: { "ann/Region": "EMEA", "bob/Region": "APAC" },
      withheld: ["grant bob/Region Old World"],
    });
  });

  test("that is the name of a granted value stops no run, and tidy tells the two apart", async () => {
    const state = { "ann/Region": "EMEA" };
    const here = await locked(state, state);
    here.rename("APAC", "EMEA");
    expect(await applied(here)).toMatchObject({ state, withheld: ["name EMEA"] });
    await tidy({ connection: here.options.connection, paths: here.options.paths });
    expect(await applied(here)).toEqual({ state, withheld: [], codes: [], drifted: false });
  });

  test("stays ignored", async () => {
    const here = await locked({ "ann/Region": "all", "bob/Region": "all" }, region([], { ignore: { users: "ann" } }));
    here.rename("ann", "e10442");
    expect((await applied(here)).state).toEqual({ "ann/Region": "all" });
  });

  test("that now fits a pattern under ignore is left alone", async () => {
    const here = await locked(
      { "ann/Region": "all" },
      region([{ users: "ann", values: "EMEA" }], { ignore: { users: "svc-*" } }),
    );
    here.rename("ann", "svc-ann");
    expect((await applied(here)).state).toEqual({ "ann/Region": "all" });
  });
});

describe("what is gone", () => {
  test.each(["all", "listed"])(
    "is skipped, and its rows are deleted past the guard, under manage: %s",
    async (manage) => {
      const live = { "ann/Region": "EMEA APAC", "bob/Region": "EMEA", "cy/Region": "EMEA APAC", "sales/Region": "all" };
      const grants = [
        { users: ["ann", "cy"], values: ["EMEA", "APAC"] },
        { users: ["bob", "dee"], values: { id: 101 } },
        { groups: "sales", scope: "all" },
      ];
      const here = await locked(live, region(grants, { manage, ignore: { groups: "sup*" } }));
      for (const name of ["EMEA", "sales"]) here.remove(name);
      expect((await here.drift()).drifted).toBe(false);
      expect(await applied(here)).toEqual({
        state: { "ann/Region": "APAC", "bob/Region": "empty", "cy/Region": "APAC" },
        withheld: [],
        codes: ["name-gone"],
        drifted: false,
      });
    },
  );

  test("cannot be told from a list that may be cut", async () => {
    const here = await locked({ "ann/Region": "EMEA" }, region([{ users: { id: 21 }, values: "EMEA" }]));
    here.remove("EMEA");
    here.portal.switches.userManagement = false;
    const { id: appId, key: appKey, user } = here.portal.application;
    const connection = { url: here.portal.url, appId, appKey, user };
    await expect(here.apply({ connection })).rejects.toMatchObject({ code: "unknown-value" });
  });
});

describe("a newcomer to a name", () => {
  test.each(["ann", "ANN"])("gets nothing, written as %s", async (written) => {
    const here = await locked({ "ann/Region": "EMEA" }, { "ann/Region": "EMEA" });
    writeFileSync(`${here.folder}/access/all.yaml`, region([{ users: written, values: "EMEA" }]));
    here.recreate("ann", 99);
    expect(await applied(here)).toEqual({
      state: {},
      withheld: ["grant ann/Region EMEA"],
      codes: ["name-taken"],
      drifted: true,
    });
    expect(here.portal.snapshot().mappings).toEqual([]);
  });

  test("gets nothing while the old owner has another name", async () => {
    const here = await locked({ "ann/Region": "EMEA" }, { "ann/Region": "EMEA" });
    here.rename("ann", "ann.old");
    here.rename("bob", "ann");
    expect((await applied(here)).state).toEqual({ "ann/Region": "EMEA" });
  });

  test("is still one after the lock is written again", async () => {
    const here = await locked({}, { "ann/Region": "EMEA" });
    const before = readFileSync(here.lockFile, "utf8");
    here.recreate("ann", 99);
    await here.lock();
    expect(readFileSync(here.lockFile, "utf8")).toBe(before);
  });
});

test("a value that is back with a new id is followed", async () => {
  const state = { "ann/Region": "EMEA", "bob/Region": "EMEA", "cy/Region": "EMEA" };
  const here = await locked(state, state);
  here.recreate("EMEA", 199);
  expect(await applied(here)).toMatchObject({ withheld: [], codes: [], drifted: false });
  expect(here.portal.snapshot().valueRows.map(({ value }) => value)).toEqual([199, 199, 199]);
});

test("a name that was applied after the last tidy counts as locked", async () => {
  const here = await locked({}, { "ann/Region": "EMEA" });
  writeFileSync(`${here.folder}/access/all.yaml`, region([{ users: "bob", values: "APAC" }]));
  here.rename("bob", "e10443");
  await expect(here.plan()).rejects.toMatchObject({ code: "unknown-user" });
  here.rename("e10443", "bob");
  expect((await applied(here)).state).toEqual({ "bob/Region": "APAC" });
  here.rename("bob", "e10443");
  expect(await here.plan()).toMatchObject({ calls: [], withheld: [{ cause: "renamed", name: "bob" }] });
});

describe("a withheld grant holds back", () => {
  test.each(["rename", "recreate"])("the revocations that it would replace, and no others: %s", async (how) => {
    const here = await locked({ "ann/Region": "EMEA APAC", "bob/Region": "EMEA" }, { "managers/Region": "EMEA" });
    here[how]("managers", how === "rename" ? "leads" : 99);
    const { state, withheld } = await applied(here, "100%");
    expect([state, withheld.at(-1)]).toEqual([{ "ann/Region": "EMEA" }, "revocation ann/Region EMEA"]);
  });

  test("a revocation below, for someone who was to inherit in its place", async () => {
    const live = { "ann/Country": "France", "sales/Country": "inherited" };
    const desired = { "managers/Region": "EMEA", "sales/Country": "inherited" };
    const here = await locked(live, desired, { members: { managers: ["ann"], sales: ["ann"] } });
    here.rename("managers", "leads");
    expect((await applied(here)).state).toEqual(live);
  });

  test("no expiry", async () => {
    const grants = [
      { users: "ann", values: "EMEA", expires: PAST },
      { groups: "managers", values: "EMEA" },
    ];
    const here = await locked({ "ann/Region": "EMEA" }, region(grants));
    here.rename("managers", "leads");
    expect((await applied(here)).state).toEqual({});
  });

  test.each([
    ["Region", false],
    ["Region", true],
    ["Area", false],
  ])("is found by a run that is narrowed to %s, with expiredOnly: %s", async (name, expiredOnly) => {
    const here = await locked({ "ann/Region": "EMEA" }, region([{ users: "ann", values: "EMEA", expires: PAST }]));
    here.rename("Region", "Area");
    const { ok } = await here.apply({ dimensions: [name], expiredOnly });
    expect([ok, here.state()]).toEqual([true, {}]);
  });
});

test("a portal that is restored with other ids loses and gains nothing", async () => {
  const state = { "ann/Region": "EMEA", "bob/Region": "APAC edit", "sales/Country": "all", "cy/Country": "France" };
  const here = await locked(state, state);
  const swaps = { 1: 2, 2: 1, 21: 22, 22: 21, 12: 77 };
  const lock = readFileSync(here.lockFile, "utf8");
  writeFileSync(
    here.lockFile,
    lock.replace(/(?<== |value in )\d+/g, (id) => swaps[id] ?? id),
  );
  await here.apply();
  expect(writesTo(here.portal)).toEqual([]);
});

test("a damaged lock stops a run", async () => {
  const here = await moving({}, region([]));
  writeFileSync(here.lockFile, "<<<<<<< HEAD\n");
  await expect(here.apply()).rejects.toMatchObject({ code: "bad-lock" });
});
