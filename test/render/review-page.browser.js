import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { allNamed, reportText, reviewPortal } from "../workflows/review-portal.js";
import { largeCompany } from "./large-company.js";

const FLAGS = ["gpu", "quic", "background-networking", "component-update", "sync"].map((name) => `--disable-${name}`);

let browser;
beforeAll(async () => {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error("These tests need chromium on PATH, or a browser's path in CHROMIUM");
  browser = await chromium.launch({ executablePath, args: [...FLAGS, "--no-first-run"] });
}, 60_000);
afterAll(() => browser?.close());

/** Opens a review from disk. `noise` collects every other request, and every error. */
async function openReview(setup = {}) {
  const { connection, paths, folder, portal } = await reviewPortal(setup);
  const file = join(folder, "review.html");
  writeFileSync(file, await reportText({ connection, ...(!setup.data && { paths }) }));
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

function rowsOf(page, dimension) {
  const rows = page.getByRole("table", { name: dimension, exact: true }).locator("tbody tr");
  return rows.evaluateAll((all) =>
    all.map((row) => [...row.querySelectorAll("button, td")].map((cell) => cell.textContent).join("|")),
  );
}

async function search(page, query) {
  await page.getByRole("searchbox").fill(query);
  await page.getByRole("status").getByText(`“${query}”`).waitFor();
}

test("the matrix ranks holders, and tells kinds of access apart by shape", async () => {
  const { page, noise } = await openReview();
  const rows = await rowsOf(page, "Region");
  expect(rows[0]).toBe("Admins|all|■|■|■|■|as an Admin, can edit");
  expect(rows[4]).toMatch(/^Regional Managers\|2 of 4\|\|●\|●\|\|.*region.yaml:5$/);
  expect(rows.at(-1)).toBe("tom.baker|1 of 4||▲|||nothing declares it");
  expect(noise).toEqual([]);
});

test("the rows of people show what the portal computes", async () => {
  const { page, portal } = await openReview();
  await page.getByRole("radio", { name: "People" }).check();
  const { users, dimensions, values } = portal.snapshot();
  for (const { id, name } of dimensions) {
    const marks = (await rowsOf(page, name)).map((row) => [row.split("|")[0], row.match(/[■●◇▲]/g).length]);
    const seen = (user) =>
      values.filter((value) => value.dimension === id && portal.sees("user", user.id).has(value.id));
    const expected = users.map((user) => [user.username, seen(user).length]).filter(([, count]) => count > 0);
    expect(Object.fromEntries(marks), name).toEqual(Object.fromEntries(expected));
  }
});

test("search finds a person, a group's members and a value, each with the route", async () => {
  const { page } = await openReview();
  await search(page, "Oliver Brown");
  expect(await rowsOf(page, "Region")).toEqual(["oliver.brown|2 of 4|●|●|||through Regional Managers, direct"]);
  await search(page, "contractors");
  expect((await rowsOf(page, "Product Line")).map((row) => row.split("|")[0])).toEqual([
    "Contractors",
    "carl.foster",
    "dana.reed",
    "eric.moss",
  ]);
  await search(page, "zurich");
  expect(await page.getByRole("table").count()).toBe(1);
  expect(await rowsOf(page, "City")).toContain("priya.patel|11 of 20|◇|inherited through Regional Managers");
  await search(page, "nobody");
  expect(await page.getByRole("table").count()).toBe(0);
});

test("the keyboard reaches a person's routes, and comes back", async () => {
  const { page } = await openReview();
  await search(page, "john.powers");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  expect(await page.getByRole("dialog").textContent()).toMatch(
    /direct: LATAM.*Covers the desk.*through Sales Group: Hardware/,
  );
  await page.keyboard.press("Escape");
  expect(await page.locator(":focus").textContent()).toBe("john.powers");
});

test("names stay text", async () => {
  const name = `</script><!--<b id="x">"'&amp;<img src=x onerror=console.log(1)>`;
  const { page, noise } = await openReview({ data: allNamed(name) });
  await page.getByRole("button", { name }).first().click();
  expect(await page.getByRole("dialog").locator("h2 bdi").textContent()).toBe(name);
  expect(await page.locator(".finding.disabled li b").textContent()).toBe(name);
  expect(await page.locator("img, #x").count()).toBe(0);
  expect(noise).toEqual([]);
});

test("the page's policy stops a request", async () => {
  const { page, portal } = await openReview();
  const before = portal.requests.length;
  await page.evaluate((url) => fetch(`${url}/api/user`, { mode: "no-cors" }).catch(() => {}), portal.url);
  expect(portal.requests).toHaveLength(before);
});

test("a large review is shown a page at a time, and printed whole", async () => {
  const { page } = await openReview({ data: largeCompany() });
  await page.getByRole("radio", { name: "People" }).check();
  expect(await page.locator("td").count()).toBeLessThan(2000);
  await page.getByRole("button", { name: "Next rows" }).press("Enter");
  await page.keyboard.press("Enter");
  await page.getByText("rows 81–120 of 5,001").waitFor();

  await page.getByRole("radio", { name: "Groups" }).check();
  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  expect(await rowsOf(page, "Store")).toHaveLength(601);
  await page.evaluate(() => dispatchEvent(new Event("afterprint")));
  expect(await rowsOf(page, "Store")).toHaveLength(40);

  await search(page, "person4901.x");
  expect(await page.locator("th.value").first().textContent()).toBe("Store 0097");
});
