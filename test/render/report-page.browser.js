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

/** Opens a report from disk. With `change` it is made with `since`. `noise` collects every other request and error. */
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

async function goTo(page, address, title) {
  await page.evaluate((hash) => location.assign(hash), `#${address}`);
  await page.locator("h2:visible", { hasText: title }).waitFor();
}

async function expectAccessible(page) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const { violations, passes } = await page.evaluate(() =>
    window.axe.run({ resultTypes: ["violations"], rules: { "target-size": { enabled: true } } }),
  );
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
  expect(passes.map(({ id }) => id)).toContain("color-contrast");
}

const idOf = (list, name) => list.find((each) => (each.name ?? each.username) === name).id;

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
  await page.locator("h2", { hasText: "priya.patel" }).waitFor();
  await page.locator("a:focus", { hasText: "Zürich" }).waitFor();
});

test("names stay text", async () => {
  const name = `</script><!--<b id="x">"'&amp;<img src=x onerror=console.log(1)>`;
  const change = ({ users }) => Object.assign(users[1], { enabled: true });
  const manifest = JSON.stringify({
    version: 1,
    rules: [{ name, never: { dimension: { id: 1 } }, except: { admins: true } }],
  });
  const { page, noise } = await openReport({ data: allNamed(name), manifest, change });
  await page.locator(".finding a").first().click();
  expect(await page.locator(".answer h2 bdi").textContent()).toBe(name);
  expect((await rowsOf(page, "Findings"))[0]).toContain(`Broken rule: ${name}|${name} in ${name}, `);
  expect(await page.title()).toContain(name);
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

const mediumCompany = () => largeCompany({ scale: 0.3 });

test("Back and Forward return to the scroll position, the focus, the opened lists and the search", async () => {
  const { page, noise } = await openReport({ data: mediumCompany(), switches: KNOWN });
  const state = () =>
    page.evaluate(() => ({
      title: document.title,
      top: scrollY,
      focus: document.activeElement.textContent,
      // biome-ignore lint/performance/useDomNodeTextContent: only the text that is shown counts here.
      shown: document.querySelector("main").innerText,
      query: document.querySelector("input")?.value,
    }));
  const leaveAndReturn = async (link, meanwhile) => {
    await link.focus();
    const before = await state();
    expect(before.top).toBeGreaterThan(300);
    await link.click();
    await expect.poll(() => page.title()).not.toBe(before.title);
    await meanwhile?.();
    const after = await state();
    await page.goBack();
    await expect.poll(state).toEqual(before);
    await page.goForward();
    await expect.poll(state).toEqual(after);
  };
  await page.getByText("Grants that a group covers").click();
  await leaveAndReturn(page.locator(".finding[open] a").last());

  await openTab(page, "All grants");
  const direct = page.locator(".answer section", { hasText: /^Store/ }).locator("> details");
  await direct.locator("> summary").click();
  await direct.getByRole("button", { name: /^Show/ }).last().click();
  await leaveAndReturn(direct.locator("tbody th a").nth(120));

  await find(page, "Store Managers");
  await leaveAndReturn(page.locator(".answer .names a").last(), async () => {
    await page.getByRole("searchbox").fill("finance");
    await page.getByRole("status").getByText("finance").waitFor();
  });
  expect(noise).toEqual([]);
});

test("a matrix keeps its headings in view, and a phone shows every reason without scrolling sideways", async () => {
  const { page } = await openReport({ data: mediumCompany(), switches: KNOWN, manifest: RULE });
  await openTab(page, "All grants");
  await page
    .locator(".answer section", { hasText: /^Product Line/ })
    .locator("> details > summary")
    .click();
  const matrix = page.getByRole("table", { name: "Direct grants on Product Line by value" });
  const sideways = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  for (const width of [1500, 980]) {
    await page.setViewportSize({ width, height: 600 });
    await matrix.locator("tbody tr").nth(30).scrollIntoViewIfNeeded();
    const [tabs, heading] = [
      await page.locator("nav").boundingBox(),
      await matrix.locator(".value").last().boundingBox(),
    ];
    expect((await matrix.boundingBox()).y).toBeLessThan(0);
    expect(Math.abs(heading.y - tabs.height)).toBeLessThan(2);
    expect(await sideways()).toBe(0);
  }

  const phone = (await openReport({ switches: KNOWN })).page;
  await phone.setViewportSize({ width: 360, height: 740 });
  await expectAccessible(phone);
  await openTab(phone, "Who sees a value");
  const showsReason = async () => {
    const { x, width } = await phone.locator(".answer").getByText("Covers the desk").boundingBox();
    expect(x + width).toBeLessThan(360);
    expect(await phone.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await expectAccessible(phone);
  };
  for (const subject of ["LATAM", "john.powers"]) {
    await find(phone, subject);
    await showsReason();
  }
  await openTab(phone, "All grants");
  await showsReason();
}, 60_000);

test("paper keeps the lists that were opened, in type of at least 9 pt", async () => {
  const { page } = await openReport({ switches: KNOWN });
  const printed = async () => {
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    await page.emulateMedia({ media: "print" });
    const { text, pixels } = await page.evaluate(() => ({
      // biome-ignore lint/performance/useDomNodeTextContent: only the text that is printed counts here.
      text: document.body.innerText,
      pixels: Array.from(document.querySelectorAll("header *, #paper *"), (one) => getComputedStyle(one).fontSize),
    }));
    expect(Math.min(...pixels.map(Number.parseFloat)) * 0.75).toBeGreaterThan(8.99);
    await page.emulateMedia({ media: "screen" });
    await page.evaluate(() => dispatchEvent(new Event("afterprint")));
    return text;
  };
  expect(await printed()).toContain("All grants");
  await openTab(page, "What a person sees");
  await find(page, "priya.patel");
  expect(await printed()).not.toContain("Zürich");
  for (const branch of ["EMEA: ", "Switzerland: "]) await page.locator("summary", { hasText: branch }).click();
  expect(await printed()).toContain("Zürich");
  await find(page, "LATAM");
  expect(await printed()).not.toContain("List them by name");
  await page.getByText("List them by name").click();
  expect(await printed()).toMatch(/List them by name\s+admin/);
});

test("a disabled account has lost its access, and is not counted as having it", async () => {
  const change = ({ users }) =>
    Object.assign(
      users.find(({ username }) => username === "test.user"),
      { enabled: false },
    );
  const { page } = await openReport({ change, switches: KNOWN });
  await openTab(page, "Who sees a value");
  await find(page, "APAC");
  expect(await rowsOf(page, "Disabled accounts that would have it")).toEqual([expect.stringContaining("test.user")]);
  expect(await page.locator("table[aria-label^=Given]", { hasText: "test.user" }).count()).toBe(0);
  expect(await page.locator(".changes tbody").textContent()).toMatch(/lost.*test.user.*the account was disabled/);
  await find(page, "test.user");
  expect(await page.locator(".notice").textContent()).toContain("it sees nothing now");
  await expectAccessible(page);
});

test("without a hierarchy, a member who sees all values is still listed under the group's route", async () => {
  const change = ({ users, groups, members }) => {
    members.push({ user: idOf(users, "priya.patel"), group: idOf(groups, "Finance") });
  };
  const { page } = await openReport({ change, switches: { valueParent: "hidden", dimensionParent: "hidden" } });
  await openTab(page, "Who sees a value");
  await find(page, "Switzerland");
  expect((await rowsOf(page, "Given all values")).join()).toContain("Finance");
  expect((await rowsOf(page, "Given this value")).join()).toContain("Regional Managers|4 people");
  expect((await rowsOf(page, "May inherit it")).join()).toMatch(/Regional Managers\|.*priya.patel/);
});

test("a broken rule links to its group and value, and shows on the pages of the person and the group", async () => {
  const manifest = RULE.replace("[Contractors]", "[Regional Managers]");
  const { page } = await openReport({ manifest, switches: KNOWN });
  const follow = async (name) => {
    await openTab(page, "Findings");
    await page.locator(".finding.bad").getByRole("link", { name, exact: true }).first().click();
    await page.locator(".answer h2", { hasText: name }).waitFor();
  };
  const broken = "Broken rule: Contractors stay out of EMEA|EMEA in Region, through Regional Managers ";
  await follow("EMEA");
  await follow("priya.patel");
  expect(await rowsOf(page, "Findings")).toContain(broken);
  await expectAccessible(page);
  await follow("Regional Managers");
  expect(await rowsOf(page, "Findings")).toContain(`${broken}|5 people`);
  await expectAccessible(page);
});

test("a group's page shows what changed through it, and nothing else", async () => {
  const change = ({ users, groups, members, values }) => {
    members.push({ user: idOf(users, "test.user"), group: idOf(groups, "Regional Managers") });
    const { dimension, parent } = values.find(({ name }) => name === "Zürich");
    values.push({ id: 9999, dimension, parent, name: "Bern" });
  };
  const { page, portal } = await openReport({ change, switches: KNOWN });
  await openTab(page, "What a person sees");
  await find(page, "Regional Managers");
  const rows = await page.locator(".changes tbody tr").allTextContents();
  expect(rows).toContainEqual(expect.stringMatching(/gained.*test.user.*EMEA.*joined Regional Managers$/));
  expect(rows).toContainEqual(expect.stringMatching(/gained.*Bern.*new in the portal$/));
  await goTo(page, `group/${idOf(portal.snapshot().groups, "Finance")}`, "Finance");
  expect(await page.locator(".answer").textContent()).not.toContain("joined");
});

test("search finds an email address and a last name before a comma", async () => {
  const { page, portal } = await openReport();
  const { email } = portal.snapshot().users.find(({ username }) => username === "priya.patel");
  for (const query of [email.toUpperCase(), "Patel, Priya", `Priya Patel <${email}>`]) {
    await goTo(page, "people", "What does a person see?");
    await find(page, query, "priya.patel");
  }
});

test("each view has a title of its own, and an address that leads nowhere says so", async () => {
  const { page, portal, noise } = await openReport();
  const { dimensions, values } = portal.snapshot();
  const region = idOf(dimensions, "Region");
  expect(await page.title()).toMatch(/^Findings · Access report, /);
  for (const [address, title] of [
    ["values", "Who sees a value?"],
    ["grants", "All grants"],
    ["changes", "What changed"],
    [`value/${region}/${idOf(values, "EMEA")}`, "EMEA"],
    ["admins", "Admins"],
    [`value/${region}/999999`, "No such value"],
    ["value/999999/1", "No such dimension"],
    ["group/999999", "No such group"],
    ["user/999999", "No such account"],
    ["user/abc", "No such page"],
  ]) {
    await goTo(page, address, title);
    expect(await page.title()).toContain(`${title} · Access report`);
  }
  await expectAccessible(page);
  expect(noise).toEqual([]);
});

test("the large company's report folds, passes axe in every view, and prints on few pages", async () => {
  const change = ({ groups, members }) => {
    members.push({ user: 100, group: groups.find(({ name }) => name === "Finance").id });
  };
  const { page, noise, portal } = await openReport({ data: largeCompany(), switches: KNOWN, manifest: RULE, change });

  const check = async () => {
    await expectAccessible(page);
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
  const enabled = seers.filter(({ enabled }) => enabled !== false).length;
  expect(await page.locator(".sum").textContent()).toMatch(
    new RegExp(
      `^${enabled} people have access. ${seers.length - enabled} disabled accounts? would have it if enabled.$`,
    ),
  );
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
  expect(pages).toBeLessThan(45);
  expect(noise).toEqual([]);
}, 120_000);
