// Times the package in Chromium against the native command: node speed.js SITE COMMAND [SCENE...]
// Each time is the best of some runs from nothing, and each exact picture is checked against the native one.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { launch, serve } from "./host.js";
import { knownScenes, toOptions } from "./scenes.js";

/** @import { Page } from "playwright-core" */

const RUNS = 3;
/** The fallback is so slow when it is exact that it gets a picture whose sides are divided by this. */
const FALLBACK_SHRINK = 4;

const [site, command, ...names] = process.argv.slice(2);
const scenes = [
  ...knownScenes("shallow"),
  ...knownScenes("valleys", ["z14", "z28", "z37", "z47"]),
  ...knownScenes("deep", ["e24", "e50", "e227", "e1086"]),
].filter(({ name }) => names.length === 0 || names.includes(name));

/** The milliseconds for computing and colouring on one thread, and the hash of the pixels. @type {(scene: object) => { time: number, hash: string }} */
function native(scene) {
  const options = ["render", ...toOptions(scene), "--backend=cpu", "--simd=avx2", "--threads=1", "--format=ppm", "-o", "-"];
  const { stdout, stderr } = spawnSync(command, options, { maxBuffer: 2 ** 28, env: { ...process.env, RAYON_NUM_THREADS: "1" } });
  const [, time, unit] = /compute ([\d.]+) (m?s)/.exec(stderr.toString()) ?? assert.fail(stderr.toString());
  const pixels = stdout.subarray(stdout.indexOf("255\n") + 4);
  return { time: Number(time) * (unit === "s" ? 1000 : 1), hash: createHash("sha256").update(pixels).digest("hex") };
}

/** The same from new workers, which have started and have no reference orbit yet. @type {(page: Page, scene: object, workers: number, exact?: boolean) => Promise<{ time: number, hash: string }>} */
const inBrowser = (page, scene, workers, exact = true) =>
  page.evaluate(async ({ scene, workers, exact, path }) => {
    const mandel = new (await import(path)).Mandel({ workers });
    await mandel.render({ size: "256x256" });
    const start = performance.now();
    /** @type {ImageData} */
    const image = await mandel.render(scene, { exact });
    const time = performance.now() - start;
    mandel.close();
    const digest = await crypto.subtle.digest("SHA-256", image.data.filter((_, index) => index % 4 < 3));
    return { time, hash: [...new Uint8Array(digest)].map((byte) => byte.toString(16).padStart(2, "0")).join("") };
  }, { scene, workers, exact, path: "./package/index.js" });

const url = await serve(site);
const browsers = [await launch(), await launch(["--js-flags=--no-enable-fma3"])];
const [relaxed, fallback] = await Promise.all(browsers.map((browser) => browser.newPage()));
for (const page of [relaxed, fallback]) {
  await page.goto(`${url}blank.html`);
  // The browser keeps a module's optimised code for as long as something holds the module.
  await page.evaluate(async (path) => void Object.assign(window, { kept: new (await import(path)).Mandel() }), "./package/index.js");
}

console.log("| scene | native | relaxed SIMD | two workers | fallback, inexact | fallback, exact |\n|---|--:|--:|--:|--:|--:|");
for (const { name, scene: view } of scenes) {
  const scene = { ...view, look: "classic" };
  const small = { ...scene, scale: 1 / FALLBACK_SHRINK };
  const contenders = {
    native: () => native(scene),
    one: () => inBrowser(relaxed, scene, 1),
    two: () => inBrowser(relaxed, scene, 2),
    inexact: () => inBrowser(fallback, scene, 1, false),
    smallNative: () => native(small),
    smallExact: () => inBrowser(fallback, small, 1),
  };
  /** @type {Record<string, { time: number, hash: string }>} */
  const best = {};
  for (let run = 0; run < RUNS; run += 1) {
    for (const [contender, measure] of Object.entries(contenders)) {
      const result = await measure();
      if (!(best[contender]?.time < result.time)) best[contender] = result;
    }
  }
  assert.deepEqual([best.one.hash, best.two.hash, best.smallExact.hash], [best.native.hash, best.native.hash, best.smallNative.hash], name);
  /** @type {(slower: string, faster: string) => string} */
  const ratio = (slower, faster) => `${(best[slower].time / best[faster].time).toFixed(2)}x`;
  const ratios = [ratio("one", "native"), ratio("one", "two"), ratio("inexact", "native"), ratio("smallExact", "smallNative")];
  console.log(`| ${name} | ${best.native.time.toFixed(0)} ms | ${ratios.join(" | ")} |`);
}
await Promise.all(browsers.map((browser) => browser.close()));
