// Uses the explorer page in headless Chromium as a person would: node explore.js URL|FOLDER [SCREENSHOT].
// The test sees only the page, so it suits any source of pixels.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { launch, serve } from "./host.js";

const [place, screenshot] = process.argv.slice(2);
const url = URL.canParse(place) ? place : await serve(place);
const browser = await launch();

/** @type {(options: import("playwright-core").BrowserContextOptions) => Promise<import("playwright-core").Page>} */
async function newPage(options) {
  const page = await browser.newPage(options);
  page.on("pageerror", (error) => assert.fail(error));
  return page;
}
let page = await newPage({ viewport: { width: 800, height: 600 }, permissions: ["clipboard-read", "clipboard-write"] });

/** A key of the scene in the address. @type {(name: string) => string | null} */
const key = (name) => new URLSearchParams(new URL(page.url()).hash.slice(1)).get(name);
/** @type {(name: string) => import("playwright-core").Locator} */
const button = (name) => page.getByRole("button", { name, exact: true });
/** The pixels of the picture. @type {() => Promise<string>} */
const pixels = () => page.$eval("#stage canvas", (canvas) => /** @type {HTMLCanvasElement} */ (canvas).toDataURL());

/**
 * Does something, and waits until the page has tried to draw the result.
 * @type {(action: () => Promise<unknown>) => Promise<void>}
 */
async function attempt(action) {
  await page.evaluate(() => document.querySelector("#stage")?.removeAttribute("aria-busy"));
  await action();
  await page.waitForSelector('#stage[aria-busy="false"]');
}

/**
 * Does something, waits for the new picture, and returns its centre and span.
 * @type {(action: () => Promise<unknown>) => Promise<number[]>}
 */
async function after(action) {
  await attempt(action);
  assert.deepEqual(await page.getByRole("alert").allTextContents(), []);
  assert.equal(await page.locator("#stage canvas").count(), 1);
  return `${key("center")},${key("span")}`.split(",").map(Number);
}

/** @type {(hash: string) => Promise<number[]>} */
const visit = (hash) => after(() => page.goto(`${url}#${hash}`));

/** Compares as many numbers as are expected. @type {(actual: number[], expected: number[]) => void} */
const assertNear = (actual, expected) =>
  assert(expected.every((value, i) => Math.abs(value - actual[i]) < 1e-6), `${actual} is not ${expected}`);

/** @type {() => Promise<Buffer>} */
async function save() {
  const [download] = await Promise.all([page.waitForEvent("download"), button("Save").click()]);
  return readFileSync(await download.path());
}

/** @type {(name: string, text: string) => Promise<void>} */
async function drop(name, text) {
  const dataTransfer = await page.evaluateHandle(([name, text]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], name));
    return transfer;
  }, [name, text]);
  await page.dispatchEvent("#stage", "dragover", { dataTransfer });
  await page.locator("#drop:visible").dispatchEvent("drop", { dataTransfer });
}

async function drag() {
  await page.mouse.move(400, 300);
  await page.mouse.down();
  await page.mouse.move(600, 340, { steps: 4 });
  await page.mouse.up();
}

// A fresh page shows the whole set. In a wide window it zooms out, by a factor that is not exact in binary.
assertNear(await after(() => page.goto(url)), [-0.7, 0, 3.067]);
await after(() => page.setViewportSize({ width: 1366, height: 657 }));
assert.deepEqual((await after(() => button("Start over").click())).slice(0, 2), [-0.7, 0]);
assert(Number(key("span")) > 4.7);
await after(() => page.setViewportSize({ width: 800, height: 600 }));

// The mouse, the buttons and the keys move the view.
await visit("center=0,0&span=4");
assertNear(await after(drag), [-1, 0.2, 4]);
assertNear(await after(() => page.mouse.wheel(0, -100)), [-0.8, 0.16, 3.2]);
assertNear(await after(() => button("Zoom out").click()), [-0.8, 0.16, 6.4]);
assertNear(await after(() => page.keyboard.press("ArrowRight")), [-0.16, 0.16, 6.4]);
assertNear(await after(async () => {
  for (const name of ["ArrowLeft", "+", "+"]) await page.keyboard.press(name);
}), [-0.8, 0.16, 1.6]);

// A Julia set is previewed under the mouse, and is reached by a click or by its key.
await button("Julia").click();
await page.mouse.move(500, 300);
await page.getByText("−0.6000 + 0.1600i").waitFor();
assertNear(await after(() => page.mouse.click(400, 300)), [0, 0]);
assert.equal(key("julia"), "-0.8,0.16");
assert((await page.isHidden("#preview")) && (await button("Minibrot").isDisabled()));
assertNear(await after(() => page.keyboard.press("j")), [-0.8, 0.16, 1.6]);
assertNear(await after(() => page.keyboard.press("j")), [0, 0]);

// The finder jumps to a minibrot, Back returns, and a cancelled search goes nowhere.
await visit("center=-1.7,0&span=0.4");
await page.mouse.move(300, 305);
assertNear(await after(() => page.keyboard.press("f")), [-1.7548776662, 0]);
assertNear(await after(() => page.goBack()), [-1.7, 0, 0.4]);
await page.evaluate(() => {
  // Both happen in one turn of the event loop, so the search cannot end first.
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "f", bubbles: true }));
  /** @type {HTMLElement} */ (document.querySelector(".task button")).click();
});
await button("Style").click();
assertNear(await after(() => page.selectOption("#interior", "period")), [-1.7, 0, 0.4]);
assertNear(await after(() => page.selectOption("#pattern", "stripes")), [-1.7, 0, 0.4]);
assert.match((await save()).toString("latin1"), /interior = "period"\npattern = "stripes/);

// A deep view has an automatic limit and look, which its download records.
await visit("center=0,1&span=1e-300");
const found = (await page.getAttribute("#iter", "placeholder"))?.replace("auto: ", "");
assert.match((await save()).toString("latin1"), new RegExp(`iterations = ${found}\n[^]*mapping = "fitted"[^]*light = `));
await after(() => button("fitted").click());
await after(() => button("ember").click());
await page.locator("#iter").pressSequentially("jf+-");
assert.equal(await page.inputValue("#iter"), "jf+-", "a shortcut takes a key from a field");
await after(() => page.fill("#iter", "3000").then(() => page.press("#iter", "Enter")));
await page.keyboard.press("Escape");
assert(await page.isHidden("#iter"));

// A drag keeps the colours, and the link reproduces the picture.
const fit = () => key("previous")?.split("_")[3];
const fitBeforeDrag = fit();
await after(drag);
assert(fitBeforeDrag && fit() === fitBeforeDrag, "a drag changes the colours");
const [deepPixels, deepCenter, deepPicture] = [await pixels(), key("center"), await save()];
assert.match(deepPicture.toString("latin1"), /span = "1e-300"[^]*iterations = 3000[^]*palette = "ember"\nmapping = "fitted"/);
await button("Share").click();
await page.getByText("is copied").waitFor();
const link = await page.evaluate(() => navigator.clipboard.readText());
assert.equal(link, page.url());
await page.goto("about:blank");
await after(() => page.goto(link));
assert(deepPixels === (await pixels()), "the address does not reproduce the view");
if (screenshot) await page.screenshot({ path: screenshot });

// A saved picture opens as it was, and its limit and fit hold only until the user zooms.
await visit("julia=-1,0&look=ink");
await after(async () => {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button("Open").click()]);
  await chooser.setFiles({ name: "deep.png", mimeType: "image/png", buffer: deepPicture });
});
assert.deepEqual(["center", "iter", "fit"].map(key), [deepCenter, "3000", fitBeforeDrag]);
assert(deepPixels === (await pixels()), "a saved picture does not reproduce the view");
await after(() => button("Zoom in").click());
assert.deepEqual(["iter", "fit", "precision", "mapping"].map(key), [null, null, null, "fitted"]);

// Another program's location is dropped. Its colours give way to a later choice, and can be had back.
const location = "Re: -0.75\nIm: 0.1\nZoom: 100\nIterations: 500\nColors: 255,0,0,0,0,255,0,255,0,\nColorMethod: 1\nMultiColor: 1\n";
assertNear(await after(() => drop("place.kfr", location)), [-0.75, -0.1]);
assert.match(await page.innerText(".warning"), /MultiColor/);
await button("Close").click();
await button("Style").click();
const gradient = key("palette");
assert.equal(await button("custom").getAttribute("aria-pressed"), "true");
assert(await button("Remove kalles").isVisible());
await after(() => page.selectOption("#mapping", "log"));
await after(() => button("moss").click());
assert.deepEqual(["kalles", "interpolation", "period"].map(key), [null, null, null]);
await after(() => button("custom").click());
assert.equal(key("palette"), gradient);

// Values that are in no list are shown, and keys without a control can be removed.
await visit("center=-1,0&span=1&iterations=200&pattern=stripes:7&precision=f32");
assert.deepEqual([await page.inputValue("#pattern"), await page.inputValue("#iter")], ["stripes:7", "200"]);
await after(() => button("Remove precision").click());
await after(() => button("Automatic iterations").click());
assert.deepEqual(["precision", "iter"].map(key), [null, null]);

// Errors show the user's text as text, and leave the page usable.
await attempt(() => page.goto(`${url}#palette=<b>bold</b>`));
assert.match(await page.getByRole("alert").innerText(), /`<b>bold<\/b>`/);
await after(() => button("ember").click());
await drop("letter.txt", "Dear reader,");
await page.getByRole("alert").waitFor();
await page.close();

// On a phone, everything is done by touch.
page = await newPage({ viewport: { width: 360, height: 640 }, isMobile: true, hasTouch: true });
const session = await page.context().newCDPSession(page);
/** Touches have a clock of their own, in seconds, so that two taps are a double tap on a machine of any speed. */
let timestamp = Date.now() / 1000;

/**
 * Puts fingers on the first list of points, moves them through the others, and lifts them.
 * @type {(...steps: number[][][]) => Promise<void>}
 */
async function touch(...steps) {
  for (const [index, points] of [...steps, []].entries()) {
    const type = index === 0 ? "touchStart" : points.length ? "touchMove" : "touchEnd";
    timestamp += 0.1;
    await session.send("Input.dispatchTouchEvent", { type, timestamp, touchPoints: points.map(([x, y], id) => ({ x, y, id })) });
  }
}

await visit("center=0,0&span=3.6");
assertNear(await after(() => touch([[150, 300]], [[200, 300]], [[250, 300]])), [-1, 0, 3.6]);
assertNear(await after(() => touch([[140, 320], [220, 320]], [[100, 320], [260, 320]])), [-1, 0, 1.8]);
assertNear(await after(() => touch([[220, 320]]).then(() => touch([[220, 320]]))), [-0.9, 0, 0.9]);

await button("Julia").tap();
await page.touchscreen.tap(220, 240);
await page.getByText("−0.8000 + 0.2000i").waitFor();
await touch([[220, 240]], [[220, 200]], [[220, 280]]);
await page.getByText("−0.8000 + 0.1000i").waitFor();
await after(() => button("Explore it").tap());
assert.equal(key("julia"), "-0.8,0.1");
assertNear(await after(() => button("Exit Julia").tap()), [-0.9, 0, 0.9]);

await visit("center=-1.7,0&span=0.36");
await button("Minibrot").tap();
await page.touchscreen.tap(128, 322);
assertNear(await after(() => button("Search at the ring").tap()), [-1.7548776662, 0]);

await button("Places").tap();
await after(() => page.getByText("Snowflake").tap());
assert(Number(key("span")) < 1e-150 && (await page.isHidden("#places-panel")));

// Upright and sideways, each panel and toolbar is within the screen, and each control is large enough for a finger.
for (const [width, height] of [[360, 640], [640, 360]]) {
  await page.setViewportSize({ width, height });
  for (const name of ["Places", "Style", "Julia", "Minibrot", "Help"]) {
    await button(name).tap();
    await page.locator("dialog[open]").waitFor();
    const misfits = await page.$$eval("dialog[open], nav, nav *, header, button, select, input", (elements) => elements.filter((element) => {
      const box = element.getBoundingClientRect();
      const isOutside = box.left < 0 || box.top < 0 || box.right > innerWidth || box.bottom > innerHeight;
      const isSmall = element.matches("button, select, input") && Math.min(box.width, box.height) < 44;
      return box.width > 0 && (isSmall || (isOutside && !element.closest(".body")));
    }).map((element) => element.outerHTML));
    assert.deepEqual(misfits, []);
  }
}
await browser.close();
