// Runs `checks.js` in real browsers: node package.js FOLDER COMMAND BROWSER...
// FOLDER holds `site/` and `example/`, COMMAND is the native `mandel`, and each BROWSER is a name in `BROWSERS`.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serve } from "./host.js";
import { knownScenes, toOptions } from "./scenes.js";

/** Only a hang takes this many milliseconds. */
const PATIENCE = 600_000;
const CHROMIUM = [process.env.CHROMIUM ?? "chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]
  .concat("--disable-background-networking", "--disable-component-update", "--disable-sync")
  .concat(process.getuid?.() === 0 ? ["--no-sandbox"] : []);

/** The command that opens a page, given a folder for the profile. @type {Record<string, (profile: string) => string[]>} */
const BROWSERS = {
  chromium: (profile) => [...CHROMIUM, `--user-data-dir=${profile}`],
  // This is Chromium on a processor without FMA, whose relaxed multiply-add rounds twice.
  "chromium-unfused": (profile) => [...CHROMIUM, `--user-data-dir=${profile}`, "--js-flags=--no-enable-fma3"],
  firefox: (profile) => ["firefox-esr", "--headless", "--no-remote", "--profile", profile],
  webkit: () => ["xvfb-run", "-a", `/usr/lib/${execFileSync("gcc", ["-print-multiarch"]).toString().trim()}/webkit2gtk-4.1/MiniBrowser`],
};

const [folder, command, ...browsers] = process.argv.slice(2);
const seahorse = { center: "-0.7435,0.1315", span: 0.002 };
/** Scenes that take every way through the library. */
const scenes = [
  {},
  { ...seahorse, precision: "f32", rotate: 30, palette: "red, blue" },
  { julia: "0.4,0.1", power: 3, look: "ink", supersample: 2, adaptive: true },
  { mapping: "histogram", palette: "viridis", dither: true, interior: "period" },
  { center: "0,1", span: "1e-400", look: "silk" },
  { ...seahorse, region: "10,20,100,50", look: "neon", version: 3 },
  { center: "-1.7548776662466927,0", span: 0.08, pattern: "trap", interior: "distance", "border-tracing": "interior" },
  // This one has more than one band when it is streamed, and the next needs a Fourier transform.
  { size: "2400x1800", iterations: 30 },
  { center: "0,1", span: "1e-8200", size: "32x18" },
  ...[
    ...knownScenes("deep", ["e24", "e227", "e1086"]),
    ...knownScenes("valleys", ["z37", "z47", "between_bulbs"]),
    ...knownScenes("formulas", ["power3_e25", "julia_spirals_e30"]),
  ].map(({ scene }) => ({ ...scene, size: "96x54" })),
].map((scene) => ({ size: "320x180", ...scene }));

/** @type {(options: string[], name: string) => void} */
function render(options, name) {
  execFileSync(command, ["render", ...options, "--backend", "cpu", "--quiet", "-o", join(folder, name)]);
}

writeFileSync(join(folder, "location.kfr"), "Re: -0.7435\nIm: 0.1315\nZoom: 2000\nIterations: 900\nColors: 9,20,90,250,200,40,\n");
render([join(folder, "location.kfr"), "--scale=0.1"], "location.png");
const cases = scenes.map((scene, index) => {
  const [name, sceneFile] = [`${index}.png`, join(folder, "scene.toml")];
  writeFileSync(sceneFile, Object.entries(scene).map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`).join(""));
  const options = "version" in scene ? [sceneFile] : toOptions(scene);
  render(options, name);
  return { name, scene };
});
writeFileSync(join(folder, "cases.json"), JSON.stringify(cases));
writeFileSync(join(folder, "checks.html"), '<!doctype html><script type="module" src="checks.js"></script>');
copyFileSync(new URL("checks.js", import.meta.url), join(folder, "checks.js"));

for (const name of browsers) {
  const profile = mkdtempSync(join(tmpdir(), "mandel-browser-"));
  /** @type {(outcome: string) => void} */
  let receive = () => {};
  const url = await serve(folder, (body) => receive(body));
  const [program, ...flags] = BROWSERS[name](profile);
  const browser = spawn(program, [...flags, `${url}checks.html`], { stdio: "ignore", detached: true });
  const outcome = new Promise((resolve, reject) => {
    receive = resolve;
    browser.on("error", reject).on("exit", () => reject(new Error(`${name} ended before the checks did`)));
    setTimeout(() => reject(new Error(`${name} gave no answer`)), PATIENCE).unref();
  });
  try {
    const { isFused, checks, failures } = JSON.parse(await outcome);
    assert.deepEqual(failures, [], `${name}:\n${failures.join("\n")}`);
    assert(!(isFused && name.endsWith("unfused")), "the multiply-add is still fused");
    console.log(`${name}: ${checks} checks and ${cases.length} scenes pass, ${isFused ? "with relaxed SIMD" : "with the fallback"}`);
  } finally {
    if (browser.pid && browser.exitCode === null) process.kill(-browser.pid, "SIGKILL");
    rmSync(profile, { recursive: true, maxRetries: 5 });
  }
}
