// Opens the pages that the binary writes in headless Chromium and uses them as a reader would.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { DESKTOP, MARKUP, PHONE, binary, launch, root } from "./browser.js";

const folder = mkdtempSync(join(tmpdir(), "flowtwin-"));

/** @type {import("playwright-core").Browser} */
let browser;

/** @param {string} line */
function flowtwin(line) {
  execFileSync(binary, line.split(" "), { cwd: folder, stdio: "pipe" });
}

/** The sample log with enough clerks for a searchable table, and markup for an activity's and a resource's name. */
function writeLog() {
  const lines = readFileSync(join(root, "sample-logs/claims.csv"), "utf8").split("\n");
  const renamed = lines.map((line, row) => line.replace("Clerk 2", `Clerk ${2 + (row % 15)}`).replace(/Manager 1|Decide/g, MARKUP));
  writeFileSync(join(folder, "log.csv"), renamed.join("\n"));
}

before(async () => {
  writeLog();
  writeFileSync(join(folder, "busy.toml"), `name = "${MARKUP}"\narrival_factor = 1.1\n`);
  flowtwin("run log.csv -o out");
  flowtwin("simulate out/model.json --cases 300 -o simulated.csv");
  flowtwin("validate log.csv simulated.csv --report validate.html");
  flowtwin("workload log.csv --report workload.html");
  flowtwin("compare out/model.json busy.toml --report compare.html");
  const six = [0.7, 0.8, 0.9, 1.05, 1.1, 1.15].map((factor) => {
    writeFileSync(join(folder, `volume-times-${factor}-next-spring.toml`), `arrival_factor = ${factor}\n`);
    return `volume-times-${factor}-next-spring.toml`;
  });
  flowtwin(`compare out/model.json ${six.join(" ")} --cases 300 --replications 5 --report six.html`);
  flowtwin("forecast out/model.json --state log.csv --scenario busy.toml --report forecast.html");
  browser = await launch();
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/**
 * Fails on anything in the console, any dialog and any request beyond the page itself.
 * @param {string} name
 * @param {{ width: number, height: number }} viewport
 * @param {(page: import("playwright-core").Page) => Promise<void>} use
 */
async function open(name, viewport, use) {
  const url = pathToFileURL(join(folder, name)).href;
  const page = await browser.newPage({ viewport, offline: true });
  /** @type {string[]} */
  const problems = [];
  page.on("console", (message) => problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("dialog", (dialog) => void (problems.push(dialog.message()), dialog.dismiss()));
  page.on("request", (request) => request.url() === url || problems.push(request.url()));
  await page.goto(url);
  await use(page);
  await page.close();
  assert.deepEqual(problems, []);
}

for (const name of ["out/report.html", "validate.html", "workload.html", "compare.html", "forecast.html"]) {
  test(`${name} fits a phone, shows names as text and says how it was made`, () =>
    open(name, PHONE, async (page) => {
      for (const control of await page.locator("nav a, th:first-child button:visible, tbody:first-of-type td button").all()) {
        await control.click();
      }
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.width);
      const text = await page.locator("main").innerText();
      assert.ok(text.includes(MARKUP));
      assert.doesNotMatch(text, /\b(NaN|inf|undefined)\b/);
      assert.equal(await page.locator("img").count(), 0);
      assert.match(await page.locator(".record").innerText(), /flowtwin \d+\.\d+/);
    }));
}

for (const viewport of [{ width: 1280, height: 800 }, PHONE]) {
  test(`six scenarios are seen whole at ${viewport.width} pixels`, () =>
    open("six.html", viewport, async (page) => {
      const edges = await page.locator("td").evaluateAll((cells) => cells.map((cell) => cell.getBoundingClientRect().right));
      assert.ok(edges.length > 100 && Math.max(...edges) <= viewport.width);
      const hidden = (/** @type {Element[]} */ frames) => frames.map((frame) => frame.scrollWidth - frame.clientWidth);
      assert.deepEqual(await page.locator(".scroll").evaluateAll(hidden), [0, 0, 0]);
    }));
}

test("the map zooms, and its slider adds rare paths", () =>
  open("out/report.html", DESKTOP, async (page) => {
    const slider = page.getByLabel("Level of detail");
    const arrows = () => page.locator(".map .scroll > :visible .arrow").count();
    const width = async () => (await page.locator(".map .scroll svg:visible").boundingBox())?.width ?? 0;
    await slider.press("Home");
    const fewest = await arrows();
    await slider.press("End");
    assert.ok(fewest > 0 && (await arrows()) > fewest);
    assert.match(await page.locator(".map output").innerText(), /100% of all moves/);

    await page.getByRole("button", { name: "Fit", exact: true }).click();
    const fitted = await width();
    await page.getByLabel("Zoom in").click();
    assert.ok(Math.abs((await width()) - 1.25 * fitted) < 1);
    await page.getByLabel("Zoom out").click();
    assert.ok(Math.abs((await width()) - fitted) < 1);
  }));

test("the table of people sorts, searches and opens", () =>
  open("out/report.html", DESKTOP, async (page) => {
    const people = page.locator("#people .table");
    const column = (/** @type {number} */ number) => people.locator(`tbody:visible > tr:first-child > td:nth-child(${number})`);
    await people.getByRole("button", { name: "Items" }).click();
    await people.getByRole("button", { name: "Items" }).click();
    const items = (await column(3).allInnerTexts()).map((text) => Number(text.replace(",", "")));
    assert.ok(items.length > 15 && new Set(items).size > 3);
    assert.deepEqual(items, [...items].sort((a, b) => a - b));

    await people.getByRole("searchbox").fill("assessor 2");
    assert.deepEqual(await column(1).allInnerTexts(), ["Assessor 2"]);
    assert.equal(await people.locator("figure:visible").count(), 0);
    await column(1).getByRole("button").click();
    assert.equal(await people.locator("figure.week:visible").count(), 1);
    assert.match(await people.locator(".details:visible").innerText(), /Queue length: /);
  }));

test("in print the controls go and no table is cut off", () =>
  open("out/report.html", { width: 700, height: 1000 }, async (page) => {
    await page.emulateMedia({ media: "print" });
    assert.equal(await page.locator("nav:visible, input:visible").count(), 0);
    const clipped = (/** @type {Element[]} */ frames) => frames.filter((frame) => frame.scrollWidth > frame.clientWidth + 1).length;
    assert.equal(await page.locator(".scroll").evaluateAll(clipped), 0);
  }));
