// Uses the explorer page in headless Chromium as a person would: node explore.js URL [SCREENSHOT].
// The browser is $CHROMIUM, or `chromium` on the path.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";

const [url, screenshot] = process.argv.slice(2);
const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
const page = await browser.newPage({ viewport: { width: 800, height: 600 }, hasTouch: true });
page.on("pageerror", (error) => assert.fail(error));

/** Does something, waits for the new picture, and returns the view. @type {(action: () => Promise<unknown>) => Promise<number[]>} */
async function after(action) {
  await page.evaluate(() => document.querySelector("#status")?.replaceChildren());
  await action();
  await page.waitForFunction(() => {
    const isSettled = document.querySelector("#stage")?.childElementCount === 1 && !document.querySelector("#stage img[style]");
    return isSettled && document.querySelector("#status")?.textContent?.endsWith(" ms");
  });
  const scene = new URLSearchParams(new URL(page.url()).hash.slice(1));
  return `${scene.get("center")},${scene.get("span")}`.split(",").map(Number);
}

/** @type {(actual: number[], expected: number[]) => void} */
const assertNear = (actual, expected) =>
  assert(actual.every((value, i) => Math.abs(value - expected[i]) < 1e-6), `${actual} is not ${expected}`);

assertNear(await after(() => page.goto(url)), [-0.7, 0, 3.067]);
// In a wide window the page opens zoomed out, by a factor that is not exact in binary.
for (const [width, height] of [[1280, 720], [1366, 657], [1920, 937]]) {
  await page.goto("about:blank");
  await page.setViewportSize({ width, height });
  assert.deepEqual((await after(() => page.goto(url))).slice(0, 2), [-0.7, 0]);
}
await after(() => page.setViewportSize({ width: 800, height: 600 }));
await after(() => page.goto(`${url}#center=0,0&span=4`));

const drag = async () => {
  await page.mouse.move(400, 300);
  await page.mouse.down();
  await page.mouse.move(600, 340, { steps: 4 });
  await page.mouse.up();
};
assertNear(await after(drag), [-1, 0.2, 4]);
assertNear(await after(() => page.mouse.wheel(0, -100)), [-0.8, 0.16, 3.2]);

const pinch = async () => {
  const session = await page.context().newCDPSession(page);
  /** @type {(apart: number) => {x: number, y: number, id: number}[]} */
  const fingers = (apart) => [-1, 1].map((side, id) => ({ x: 400 + side * apart, y: 300, id }));
  await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(50) });
  await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(100) });
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
};
assertNear(await after(pinch), [-0.8, 0.16, 1.6]);

await page.mouse.move(400, 300);
await page.waitForSelector('#preview:not([hidden]) img[src*="julia=-0.8%2C0.16"]');
assertNear((await after(() => page.keyboard.press("j"))).slice(0, 2), [0, 0]);
assert(page.url().includes("julia=-0.8,0.16") && (await page.isHidden("#preview")));
assertNear(await after(() => page.keyboard.press("j")), [-0.8, 0.16, 1.6]);

await after(() => page.goto(`${url}#center=-1.7,0&span=0.4`));
await page.mouse.move(300, 305);
assertNear((await after(() => page.keyboard.press("f"))).slice(0, 2), [-1.7548776662, 0]);

await after(() => page.goto(`${url}#center=0,1&span=1e-300`));
const saved = async () => {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  return readFileSync(await download.path(), "latin1");
};
const found = (await page.getAttribute("#iter", "placeholder"))?.replace("auto: ", "");
assert.match(await saved(), new RegExp(`iterations = ${found}\n[^]*mapping = "fitted"[^]*light = `));
await after(() => page.selectOption("#look", "fitted"));
await after(() => page.selectOption("#palette", "ember"));
await after(() => page.fill("#iter", "3000").then(() => page.press("#iter", "Enter")));
/** The fit of the picture on the screen, as the address records it. @type {() => string | undefined} */
const fit = () => new URLSearchParams(new URL(page.url()).hash.slice(1)).get("previous")?.split("_")[3];
const fitBeforeDrag = fit();
await after(drag);
assert(fitBeforeDrag && fit() === fitBeforeDrag, "a drag changes the colours");
const stage = { clip: { x: 0, y: 100, width: 800, height: 400 } };
await page.evaluate(() => document.querySelector("#preview")?.setAttribute("style", "display: none"));
const before = await page.screenshot(stage);
await page.reload();
await page.waitForFunction(() => document.querySelector("#status")?.textContent?.endsWith(" ms"));
assert(before.equals(await page.screenshot(stage)), "the address does not reproduce the view");
if (screenshot) await page.screenshot({ path: screenshot });

assert.match(await saved(), /span = "1e-300"[^]*iterations = 3000[^]*palette = "ember"\nmapping = "fitted"/);

await page.goto(`${url}#palette=<b>bold</b>`);
await page.waitForSelector("#status.error");
assert.match((await page.textContent("#status")) ?? "", /`<b>bold<\/b>`/);
await browser.close();
