// Starts `flowtwin serve` and uses its page in headless Chromium as an analyst would.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { DESKTOP, MARKUP, PHONE, binary, launch, root } from "./browser.js";

/** @typedef {import("playwright-core").Page} Page */

const folder = mkdtempSync(join(tmpdir(), "flowtwin-"));

/** @type {import("playwright-core").Browser} */
let browser;

before(async () => {
  // The columns' names say nothing, and an activity is called by markup.
  const rows = readFileSync(join(root, "sample-logs/claims.csv"), "utf8").split("\n").slice(1);
  writeFileSync(join(folder, "export.csv"), ["c1,c2,c3,c4,c5,c6,amount", ...rows].join("\n").replaceAll("Decide", MARKUP));
  writeFileSync(join(folder, "tiny.csv"), "a;b;c;d\n1;x;03/04/2024 10:00;u\n");
  copyFileSync(join(root, "sample-logs/claims.toml"), join(folder, "claims.toml"));
  browser = await launch();
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/**
 * Fails on anything in the console, which includes breaches of the content security policy, on any dialog,
 * and on any request beyond the printed address.
 * @param {string} input
 * @param {(page: Page) => Promise<void>} use
 */
async function serve(input, use) {
  const server = spawn(binary, ["serve", input, "--port", "0", "--no-open"], { cwd: folder, stdio: ["ignore", "pipe", "ignore"] });
  const page = await browser.newPage({ viewport: DESKTOP });
  try {
    const { value: address } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    /** @type {string[]} */
    const problems = [];
    page.setDefaultTimeout(180_000);
    page.on("console", (message) => problems.push(message.text()));
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("dialog", (dialog) => void (problems.push(dialog.message()), dialog.dismiss()));
    page.on("request", (request) => request.url().startsWith(address) || problems.push(request.url()));
    await page.goto(address);
    await use(page);
    assert.deepEqual(problems, []);
  } finally {
    await page.close();
    server.kill();
  }
}

/** @param {Page} page */
const settled = (page) => page.locator("[data-answer=final]").waitFor();

/** @param {Page} page */
async function finalFlowTime(page) {
  await settled(page);
  return Number(await page.locator("[data-seconds]").getAttribute("data-seconds"));
}

/**
 * @param {Page} page
 * @param {string} name The button's.
 */
async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name, exact: true }).click()]);
  const path = join(folder, file.suggestedFilename());
  await file.saveAs(path);
  return readFileSync(path, "utf8");
}

/**
 * Runs the command that the page shows.
 * @param {Page} page
 */
async function repeat(page) {
  const [program, ...words] = (await page.locator(".again code").innerText()).split(" ");
  assert.equal(program, "flowtwin");
  return JSON.parse(execFileSync(binary, [...words, "--json"], { cwd: folder, stdio: "pipe", encoding: "utf8" }));
}

test("a log that cannot be guessed is mended on the page", () =>
  serve("tiny.csv", async (page) => {
    await page.getByRole("alert").filter({ hasText: /cannot tell which column/i }).waitFor();
    for (const [role, column] of Object.entries({ case: "a", activity: "b", end: "c" })) {
      await page.locator(`select[name=${role}_column]`).selectOption(column);
      await page.locator("[data-answer=failed]").waitFor();
    }
    assert.match(await page.getByRole("alert").innerText(), /ambiguous/);
    await page.getByLabel("Dates begin with").selectOption("The day");
    await settled(page);
    assert.match(await page.locator(".counts .facts").innerText(), /2024-04-03/);
  }));

test("from an export to a larger team, whose downloaded scenario gives the same figure in compare", () =>
  serve("export.csv", async (page) => {
    await page.getByText("More columns and formats").click();
    await page.getByLabel("Enabled time").first().selectOption("c4");
    await page.getByText(/enabled = "c4"/).waitFor();
    const cases = page.locator(".counts .facts b").first();
    assert.equal(await cases.innerText(), "1,000");
    await page.getByLabel("Cases until").fill("2024-03-15");
    await page.keyboard.press("Enter");
    await settled(page);
    const rows = readFileSync(join(folder, "export.csv"), "utf8").split("\n").map((row) => row.split(","));
    assert.equal(await cases.innerText(), String(rows.filter((row) => row[1] === "Register" && (row[4] ?? "") < "2024-03-16").length));

    await page.getByRole("button", { name: "Build the model" }).click();
    assert.match(await page.locator(".verdict").innerText(), /model/);
    const today = await finalFlowTime(page);
    const team = page.locator(".row", { has: page.locator("summary", { hasText: "Assessor" }) });
    const load = async () => Number((await team.locator(".gauge b").innerText()).match(/(\d+)%$/)?.[1]);
    const loadToday = await load();
    await team.locator("summary").click();
    await team.getByRole("spinbutton", { name: "people" }).fill("5");
    await page.keyboard.press("Enter");
    const larger = await finalFlowTime(page);
    assert.ok(larger < today, `${larger} against ${today}`);
    assert.ok(Math.abs((await load()) - (loadToday * 3) / 5) < 5);

    assert.match(await download(page, "Download scenario"), /size = 5/);
    await download(page, "model.json");
    const { scenarios } = await repeat(page);
    assert.equal(scenarios[1].kpis.flow_time.mean, larger);
    assert.match(await download(page, "Download report"), /flowtwin compare model.json scenario-1.toml/);

    await page.getByRole("button", { name: `Change ${MARKUP}` }).click();
    await page.getByRole("radio", { name: "Automate" }).check();
    assert.ok((await page.locator(".scenario .changes").innerText()).includes(`${MARKUP} is automated`));
    await page.getByLabel("The scenario's name").fill(MARKUP);
    for (const view of ["Forecast", "Model", "Log"]) {
      await page.getByRole("link", { name: view, exact: true }).click();
      await page.locator("main section h2").first().waitFor();
      assert.ok((await page.locator("main").textContent())?.includes(MARKUP), view);
      assert.equal(await page.locator("img").count(), 0);
    }
  }));

test("the keyboard alone makes an overload, which is first marked as rough, and pins two scenarios", () =>
  serve("claims.toml", async (page) => {
    /** @param {import("playwright-core").Locator} target */
    const tabTo = async (target, key = "Tab") => {
      for (let presses = 0; !(await target.evaluate((own) => own === document.activeElement)); presses++) {
        assert.ok(presses < 80, `${target} cannot be reached`);
        await page.keyboard.press(key);
      }
    };
    const today = await finalFlowTime(page);
    // Each answer is held up until the page has shown the one before it.
    const rough = page.locator("[data-answer=rough] .flow-time").innerText();
    await page.route(/questions\/\d+/, async (route) => {
      if (await page.locator("[data-answer=rough]").count()) await rough;
      await route.continue().catch(() => {});
    });
    await tabTo(page.getByRole("slider", { name: "Volume" }));
    await page.keyboard.press("End");
    assert.match(await rough, /≈[^]*95% interval: .* to /);
    assert.ok((await finalFlowTime(page)) > 3 * today);
    assert.match(await page.locator(".result .answer h2").innerText(), /cannot keep up/);
    await tabTo(page.getByRole("button", { name: "Pin", exact: true }));
    await page.keyboard.press("Enter");

    await tabTo(page.getByRole("button", { name: "Start anew" }));
    await page.keyboard.press("Enter");
    assert.equal(await finalFlowTime(page), today);
    await tabTo(page.getByRole("button", { name: "Change Request documents" }));
    await page.keyboard.press("Enter");
    await tabTo(page.getByRole("radio", { name: "As now" }));
    await page.keyboard.press("ArrowLeft");
    assert.equal(await page.locator(".scenario .changes span").innerText(), "Request documents is skipped");
    await tabTo(page.getByRole("button", { name: "Pin", exact: true }));
    await page.keyboard.press("Enter");

    await page.reload();
    await tabTo(page.getByRole("link", { name: "Side by side 2" }));
    await page.keyboard.press("Enter");
    await page.locator(".page[data-answer=final]").waitFor();
    assert.match(await download(page, "Download: Scenario 1"), /arrival_factor = 2/);
    assert.match(await download(page, "Download: Scenario 2"), /skip = \["Request documents"\]/);
    const { scenarios } = await repeat(page);
    const hours = (scenarios[2].kpis.flow_time.mean / 3600).toFixed(1);
    assert.match(await page.locator("#answer .facts div", { hasText: "Scenario 2" }).innerText(), new RegExp(hours));

    await page.setViewportSize(PHONE);
    await page.getByRole("link", { name: "What if" }).click();
    await page.locator(".what-if").waitFor();
    assert.ok(await page.locator("main").evaluate((main) => main.scrollWidth <= main.clientWidth));
  }));
