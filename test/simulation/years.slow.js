// Runs what the jobs run, day after day, and holds the portal against the company's own record.
// `npm run test:slow` does six weeks, and `npm run simulate` five years. SEED picks another company.

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { parseDocument } from "yaml";
import { apply, grant, plan, tidy } from "../../src/index.js";
import { ownPart } from "../../src/workflows/ci/compare-plans.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox } from "../support/portal.js";
import { Company, DAY_MS, dateOf, FIRST_DAY, MANIFEST, SERVICE_ACCOUNT, STORE } from "./company.js";
import { EVENTS } from "./events.js";

const DAYS = Number(process.env.DAYS ?? (import.meta.env.MODE === "years" ? 5 * 365 : 42));
const FILES = ["access/access.yaml", "access/dimsync.lock"];
/** After this many nights without their access, someone asks the admin. */
const PATIENCE = 5;

function seeded(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

class Simulation {
  found = {
    wrongGrants: [],
    wrongRevocations: [],
    missedRevocations: [],
    stuckNights: [],
    blockedMerges: [],
    neverGranted: [],
  };
  counts = { calls: 0, pullRequests: 0, tidyMerges: 0, repairsByHand: 0, revokedANightLate: 0 };
  faults = [];
  happened = new Set();
  #waiting = new Map();
  #tidyRequest = null;

  constructor(company, portal) {
    Object.assign(this, { company, portal, connection: connectionTo(portal) });
    this.asJob = { connection: this.connection, keepGoing: true, noRegrant: true };
  }

  report(kind, text) {
    this.found[kind].push(`${dateOf(this.company.day)} ${text}`);
  }

  async day() {
    const { company, portal } = this;
    company.nextDay();
    vi.setSystemTime(FIRST_DAY + company.day * DAY_MS);
    writeFileSync("access/managers.csv", company.sheetText());
    for (let count = 0; count < 2; count++) {
      portal.change((data) => company.updatePortal(data));
      const [name, happen] = company.pick(EVENTS);
      this.happened.add(name);
      await happen(company, this);
    }
    portal.change((data) => company.updatePortal(data));
    this.mergeTidyRequest();
    await this.night();
    for (const { person, login } of company.sheet)
      if (company.accounts.includes(person) && login === person.login) person.knownAs = login;
    if (company.random() < 0.1) await this.openTidyRequest();
  }

  /** An admin's pull request, which has nothing to do with whatever is wrong on main. */
  lend = async (person, store, days) => {
    const { company, connection } = this;
    const isDisputed = company.people.some((other) => other !== person && other.login === person.login);
    if (company.isForbidden(person, store) || isDisputed) return;
    this.counts.pullRequests++;
    const main = await plan(this.asJob);
    const lastDay = company.day + days;
    try {
      const { written } = await grant({
        connection,
        users: [person.login],
        values: [store.name],
        expires: dateOf(lastDay + 1),
        reason: "Cover",
      });
      // If the sheet gives that store already, grant says so, and the access ends with the row.
      if (written) company.loans.push({ person, store, lastDay });
      for (const { message } of ownPart(main, await plan(this.asJob)).refusals) this.report("blockedMerges", message);
    } catch (error) {
      this.report("blockedMerges", error.message);
    }
  };

  async openTidyRequest() {
    const base = FILES.map((file) => readFileSync(file, "utf8"));
    await tidy({ connection: this.connection }).catch((error) => this.report("stuckNights", `tidy: ${error.message}`));
    this.#tidyRequest = {
      base,
      tidied: FILES.map((file) => readFileSync(file, "utf8")),
      due: this.company.day + 1 + this.company.upTo(6),
    };
    for (const [at, file] of FILES.entries()) writeFileSync(file, base[at]);
  }

  /** It is merged days after it was made, unless it conflicts by then. */
  mergeTidyRequest() {
    if (this.#tidyRequest?.due !== this.company.day) return;
    const { base, tidied } = this.#tidyRequest;
    if (FILES.some((file, at) => readFileSync(file, "utf8") !== base[at])) return;
    for (const [at, file] of FILES.entries()) writeFileSync(file, tidied[at]);
    this.counts.tidyMerges++;
  }

  held() {
    const rows = this.portal
      .snapshot()
      .valueRows.filter(({ kind, dimension }) => kind === "user" && dimension === STORE);
    return new Set(rows.map(({ holder, value }) => `${holder} ${value}`));
  }

  async night() {
    const before = this.held();
    const faults = this.faults.splice(0);
    for (const fault of faults) this.portal.inject(fault);
    const result = await apply({ ...this.asJob, journal: "journal.jsonl" }).catch((error) => ({ ok: false, error }));
    this.portal.clearFaults();
    rmSync("journal.jsonl", { force: true });
    // A short list can hide a row that was added by hand that day. Only the read-back can find it, and fails the run.
    const wasShort = faults.some(({ path }) => path?.includes("user_dimension"));
    const hidden =
      wasShort && !result.stopped ? (result.mismatches ?? []).filter(({ added }) => added.length === 0) : [];
    const foundLate = hidden.flatMap(({ holder, removed }) => removed.map(({ id }) => `${holder.id} ${id}`));
    this.counts.revokedANightLate += foundLate.length;
    if (!result.ok && foundLate.length === 0)
      this.report("stuckNights", result.error?.message ?? JSON.stringify(result.counts));
    this.counts.calls += result.calls?.length ?? 0;
    await this.judge(before, this.held(), result.plan?.withheld ?? [], foundLate);
    this.judgeTheRest();
  }

  /** No event changes what the teams should see, and the service account is never to be given anything. */
  judgeTheRest() {
    const { company, portal } = this;
    const due = company.teams.map(({ id }, at) => [id, company.openStores.filter(({ country }) => country === at)]);
    for (const [id, stores] of [...due, [SERVICE_ACCOUNT, []]]) {
      const seen = portal.sees("user", id);
      for (const store of company.openStores) {
        if (seen.has(store.id) === stores.includes(store)) continue;
        this.report(seen.has(store.id) ? "wrongGrants" : "wrongRevocations", `user ${id}, ${store.name}`);
      }
    }
  }

  async judge(before, after, withheld, foundLate) {
    const { company } = this;
    const stores = new Map(company.openStores.map((store) => [store.id, store]));
    const waiting = new Map();
    for (const person of company.accounts) {
      const due = company.entitlement(person);
      const held = withheld.filter(({ holder }) => holder?.id === person.id);
      const why = () => held.map(({ reason }) => reason).join("; ");
      for (const store of stores.values()) {
        const key = `${person.id} ${store.id}`;
        const [had, has, isDue] = [before.has(key), after.has(key), due.includes(store)];
        if (!had && !has && !isDue) continue;
        const mayHave = isDue && !company.isForbidden(person, store) && !company.removedByHand.has(key);
        const words = `${person.login} (${person.id}), ${store.name} ${why()}`;
        if (has && !had && !mayHave) this.report("wrongGrants", words);
        if (had && !has && isDue) this.report("wrongRevocations", words);
        if (had && has && !isDue && !foundLate.includes(key)) this.report("missedRevocations", words);
        if (has || !mayHave) continue;
        const nights = (this.#waiting.get(key) ?? 0) + 1;
        waiting.set(key, nights);
        if (nights % PATIENCE === 0) await this.repair(person, held);
        if (nights === 3 * PATIENCE) this.report("neverGranted", words);
      }
    }
    this.#waiting = waiting;
  }

  /** The repair that tidy advises: delete a leaver's own grants, and accept the newcomer and the renames that wait. */
  async repair(person, withheld) {
    const { login } = person;
    this.counts.repairsByHand++;
    if (!this.company.loans.some((loan) => loan.person === person)) {
      const manifest = parseDocument(readFileSync(FILES[0], "utf8"));
      const grants = manifest.getIn(["dimensions", 1, "grants"]);
      for (const users of grants.items.flatMap((each) => each.get("users") ?? []))
        users.items = users.items.filter(({ value }) => value !== login);
      grants.items = grants.items.filter((each) => each.get("users")?.items.length !== 0);
      writeFileSync(FILES[0], String(manifest));
    }
    const renamed = withheld.filter(({ cause }) => cause === "renamed").map(({ name }) => name);
    await tidy({ connection: this.connection, accept: [login, ...renamed] }).catch(() => {});
  }
}

test(`${DAYS} days bring no wrong grant, wrong revocation, stuck night or blocked merge`, {
  timeout: 60_000 + DAYS * 1000,
}, async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: FIRST_DAY, shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  const company = new Company(seeded(Number(process.env.SEED ?? 4)));
  const portal = await openSandbox({ data: company.updatePortal({ version: 1 }), record: false });
  process.chdir(folderWith({ "access/access.yaml": MANIFEST, "access/managers.csv": company.sheetText() }));
  const simulation = new Simulation(company, portal);
  // The parents can be learned only once the teams have their access.
  writeFileSync(FILES[0], MANIFEST.replace(/^.*area\.manager.*\n/m, ""));
  await apply({ connection: simulation.connection });
  writeFileSync(FILES[0], MANIFEST);
  await tidy({ connection: simulation.connection });

  while (company.day < DAYS) await simulation.day();

  const { found, counts } = simulation;
  console.table({ ...Object.fromEntries(Object.entries(found).map(([kind, list]) => [kind, list.length])), ...counts });
  expect(Object.entries(found).flatMap(([kind, list]) => list.slice(0, 8).map((text) => `${kind}: ${text}`))).toEqual(
    [],
  );
  expect(counts.calls).toBeGreaterThan(DAYS);
  // Six weeks of another company may well lack a rare event.
  if (process.env.SEED !== undefined) return;
  expect(simulation.happened).toEqual(new Set(EVENTS.map(([name]) => name)));
  expect(counts.tidyMerges).toBeGreaterThan(0);
});
