import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { largeCompany } from "../support/large-company.js";
import { allNamed, reportText, reviewPortal, saveSnapshot } from "../workflows/review-portal.js";

const FLAGS = ["gpu", "quic", "background-networking", "component-update", "sync"].map((name) => `--disable-${name}`);

let browser;
beforeAll(async () => {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error("These tests need chromium on PATH, or a browser's path in CHROMIUM");
  browser = await chromium.launch({ executablePath, args: [...FLAGS, "--no-first-run"] });
}, 60_000);
afterAll(() => browser?.close());

/** Opens a review from disk. With `change` it is made with `since`. `noise` collects every other request and error. */
async function openReport({ change, ...setup } = {}) {
  const { connection, paths, folder, portal } = await reviewPortal(setup);
  const since = change && (await saveSnapshot(portal, folder));
  if (change) portal.change(change);
  const file = join(folder, "review.html");
  writeFileSync(file, await reportText({ connection, since, ...((setup.manifest || !setup.data) && { paths }) }));
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const noise = [];
  const url = pathToFileURL(file).href;
  page.on("request", (request) => request.url() !== url && noise.push(request.url()));
  page.on("pageerror", (error) => noise.push(error.message));
  page.on("console", (message) => noise.push(message.text()));
  await page.goto(url);
  return { page, noise, portal };
}

async function rowsOf(page, name) {
  const rows = page.getByRole("table", { name, exact: true }).locator("tbody tr");
  await rows.first().waitFor();
  return rows.evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent).join("|")));
}

async function openTab(page, name) {
  await page.getByRole("navigation").getByRole("link", { name }).click();
  await page.locator("[aria-current]", { hasText: name }).waitFor();
}

async function find(page, query, title = query) {
  await page.getByRole("searchbox").fill(query);
  await page.keyboard.press("Enter");
  await page.locator(".answer h2", { hasText: title }).waitFor();
}

const KNOWN = { valueParent: "shown" };

test("a value's answer has a row for each route, with the reason before the line", async () => {
  const { page, noise } = await openReport({ switches: KNOWN });
  await openTab(page, "Who sees a value");
  await find(page, "latam", "LATAM");
  expect(await rowsOf(page, "Given this value")).toEqual([
    expect.stringMatching(/^Regional Managers\|5 people\|by name\|.*region.yaml:5$/),
    expect.stringMatching(/^Direct grant\|john.powers\|by name\|Covers the desk expires .*region.yaml:8$/),
  ]);
  await find(page, "zurich", "Zürich");
  expect(await page.locator(".title p").textContent()).toMatch(/^City.*, under Switzerland, under EMEA$/);
  expect((await rowsOf(page, "Given this value")).join()).toContain("Regional Managers|5 people|inherited from EMEA");
  await page.getByRole("searchbox").fill("nobody");
  await page.getByRole("status").getByText("No match").waitFor();
  expect(noise).toEqual([]);
});

test("a few values make a matrix, whose marks differ by shape", async () => {
  const { page } = await openReport();
  await openTab(page, "All grants");
  const rows = await rowsOf(page, "Region by value");
  expect(rows[0]).toMatch(/^Regional Managers 5 people\|\|●\|●\|\|.*region.yaml:5$/);
  expect(rows.at(-1)).toBe("tom.baker disabled direct||▲|||nothing declares it");
  expect((await rowsOf(page, "Region")).join()).toContain("maria.keller direct|all values can edit|");
});

test("the keyboard alone goes from the top to a person, down to a city, and back", async () => {
  const { page } = await openReport({ switches: KNOWN });
  const focused = () => page.locator(":focus");
  const tabTo = async (text) => {
    for (let left = 30; left > 0; left--) {
      await page.keyboard.press("Tab");
      if ((await focused().textContent()).startsWith(text)) return page.keyboard.press("Enter");
    }
    throw new Error(`Tab does not reach ${text}`);
  };
  await tabTo("What a person sees");
  await page.locator("input:focus").waitFor();
  await page.keyboard.type("Priya Patel");
  await page.keyboard.press("Enter");
  await page.locator("h2:focus", { hasText: "priya.patel" }).waitFor();
  await tabTo("EMEA: ");
  await page.getByText("Switzerland").waitFor();
  await tabTo("Switzerland: ");
  await page.getByText("Zürich").waitFor();
  await tabTo("Zürich");
  await page.locator("h2:focus", { hasText: "Zürich" }).waitFor();
  await page.goBack();
  await page.locator("h2:focus", { hasText: "priya.patel" }).waitFor();
});

test("names stay text", async () => {
  const name = `</script><!--<b id="x">"'&amp;<img src=x onerror=console.log(1)>`;
  const change = ({ users }) => Object.assign(users[1], { enabled: true });
  const { page, noise } = await openReport({ data: allNamed(name), change });
  await page.locator(".finding a").first().click();
  expect(await page.locator(".answer h2 bdi").textContent()).toBe(name);
  for (const tab of ["Who sees a value", "What changed", "All grants"]) {
    await openTab(page, tab);
    expect(await page.locator("#view a bdi").first().textContent()).toMatch(tab === "All grants" ? "Admins" : name);
    expect(await page.locator("img, #x").count()).toBe(0);
  }
  expect(noise).toEqual([]);
});

test("the page's policy stops a request", async () => {
  const { page, portal } = await openReport();
  const before = portal.requests.length;
  await page.evaluate((url) => fetch(`${url}/api/user`, { mode: "no-cors" }).catch(() => {}), portal.url);
  expect(portal.requests).toHaveLength(before);
});

const RULE = `version: 1
rules:
  - { name: Contractors stay out of EMEA, people: { groups: [Contractors] }, never: { dimension: Region, values: [EMEA] } }
`;

test("the large company's review folds, passes axe in every view, and prints on few pages", async () => {
  const change = ({ groups, members }) => {
    members.push({ user: 100, group: groups.find(({ name }) => name === "Finance").id });
  };
  const { page, noise, portal } = await openReport({ data: largeCompany(), switches: KNOWN, manifest: RULE, change });
  await page.evaluate(axe.source);
  const check = async () => {
    const { violations, passes } = await page.evaluate(() =>
      window.axe.run({ resultTypes: ["violations"], rules: { "target-size": { enabled: true } } }),
    );
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    expect(passes.map(({ id }) => id)).toContain("color-contrast");
    expect(await page.locator("#view *").count()).toBeLessThan(4000);
  };
  await page.getByText("Broken rule: Contractors").click();
  await check();

  await openTab(page, "Who sees a value");
  await page.getByRole("button", { name: "Under APAC" }).click();
  await check();
  const { users, values } = portal.snapshot();
  const store = values.find(({ name }) => name.includes(" - Japan"));
  await find(page, store.key, store.name);
  const seers = users.filter(({ id }) => portal.sees("user", id).has(store.id));
  expect(await page.locator(".sum b").textContent()).toBe(`${seers.length} people`);
  expect((await rowsOf(page, "Given this value")).join().match(/Country Team \w+/g)).toEqual(["Country Team Japan"]);
  await check();

  await find(page, "Regional Managers APAC");
  expect(await page.locator(".tree summary").textContent()).toMatch(/^APAC: 7 of 7 countries, \d+ stores$/);
  await page.locator(".tree summary").click();
  await check();

  await openTab(page, "What changed");
  expect(await rowsOf(page, "Gained Admin rights, all values or edit")).toEqual([
    expect.stringMatching(/Store all values.*\|joined Finance$/),
  ]);
  await check();
  await openTab(page, "All grants");
  await check();

  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  const printed = new Set(await page.locator("#paper .answer a").allTextContents());
  const withAccess = users.filter(({ id }) => portal.sees("user", id).size > 0);
  expect(withAccess.filter(({ username }) => !printed.has(username))).toEqual([]);
  const pages = (await page.pdf({ format: "A4" })).toString("latin1").match(/\/Type \/Page\b/g).length;
  expect(pages).toBeGreaterThan(5);
  expect(pages).toBeLessThan(30);
  expect(noise).toEqual([]);
}, 120_000);
