// The checks of the JavaScript package, as a page runs them in any browser. `package.js` prepares the files and
// receives the outcome.

/** @import { Mandel, Scene } from "../../mandel-web/package/index.js" */
/** A scene, and the name of the PNG file that the command drew of it. @typedef {{ name: string, scene: Scene }} Case */

/** @type {(condition: unknown, message: string) => void} */
function assert(condition, message) {
  if (!condition) throw new Error(message);
}

/** @type {(call: Promise<unknown>, expected: RegExp) => Promise<void>} */
async function assertRejects(call, expected) {
  const outcome = await call.then(() => "no error", String);
  assert(expected.test(outcome), `expected ${expected}, and got ${outcome}`);
}

/** @type {(a: ArrayLike<number>, b: ArrayLike<number>) => number} */
const differences = (a, b) => Math.abs(a.length - b.length) + Array.from(a).filter((value, i) => value !== b[i]).length;
/** @type {(blob: Blob) => Promise<Uint8Array>} */
const bytesOf = async (blob) => new Uint8Array(await blob.arrayBuffer());
/** @type {(name: string) => Promise<Blob>} */
const file = async (name) => (await fetch(name)).blob();
/** Imports a file that only the build has. @type {(path: string) => Promise<any>} */
const built = (path) => import(path);

const SEAHORSE = { center: "-0.7435,0.1315", span: 0.002, size: [320, 180] };
/** A picture that would take days. */
const ENDLESS = { center: "-0.75,0", span: 1e-9, iterations: 4e9, precision: "f64", size: "4000x4000" };

/** @type {Record<string, (mandel: Mandel, cases: Case[]) => Promise<void>>} */
const checks = {
  async "every scene gives the bytes of the native PNG file"(mandel, cases) {
    for (const { name, scene } of cases) {
      const wrong = differences(await bytesOf(await mandel.png(scene)), await bytesOf(await file(name)));
      assert(wrong === 0, `${wrong} bytes of ${name} differ: ${JSON.stringify(scene).slice(0, 300)}`);
    }
  },

  async "the scene in a picture draws that picture again"(mandel, cases) {
    for (const { name } of cases.slice(0, 6)) {
      const { scene } = await mandel.open(await file(name));
      assert(differences(await bytesOf(await mandel.png(scene)), await bytesOf(await file(name))) === 0, `${name} differs`);
    }
  },

  async "another program's location gives the bytes of the native PNG file"(mandel) {
    const { scene } = await mandel.open(await file("location.kfr"));
    const png = await mandel.png({ ...scene, scale: 0.1 });
    assert(differences(await bytesOf(png), await bytesOf(await file("location.png"))) === 0, "it differs");
  },

  async "pictures that are drawn at once report their progress and do not mix"(mandel) {
    const scenes = [1, 2, 3, 4, 5, 6, 7].map((turn) => ({ ...SEAHORSE, rotate: 40 * turn }));
    /** @type {number[]} */
    const fractions = [];
    const together = await Promise.all(scenes.map((scene, i) => mandel.render(scene, { onProgress: ({ fraction }) => i || fractions.push(fraction) })));
    assert(fractions.length > 1 && fractions.at(-1) === 1 && fractions.every((now, i) => now > (fractions[i - 1] ?? 0)), `${fractions}`);
    for (const [i, scene] of scenes.entries()) {
      assert(together[i].width === 320 && differences(together[i].data, (await mandel.render(scene)).data) === 0, `picture ${i} differs`);
    }
  },

  async "inexact arithmetic changes only a few pixels, and none where the hardware fuses"(mandel) {
    const isFused = (await built("./site/package/module.js")).isFused();
    for (const scene of [{ ...SEAHORSE, span: 1e-7 }, { center: "0,1", span: "1e-400", size: "320x180" }]) {
      const [exact, quick] = [await mandel.render(scene), await mandel.render(scene, { exact: false })];
      const wrong = differences(exact.data, quick.data);
      assert(wrong <= (isFused ? 0 : 0.02 * exact.data.length), `${wrong} bytes differ`);
    }
  },

  async "a signal ends the work, and the pool goes on"(mandel) {
    await assertRejects(mandel.render(SEAHORSE, { signal: AbortSignal.abort() }), /^AbortError/);
    await assertRejects(mandel.render(ENDLESS, { signal: AbortSignal.timeout(300) }), /^TimeoutError/);
    await assertRejects(mandel.png({ ...ENDLESS, mapping: "histogram" }, { signal: AbortSignal.timeout(300) }), /^TimeoutError/);
    assert((await mandel.render(SEAHORSE)).height === 180, "no picture");
  },

  async "bad input is an exception with the library's message"(mandel) {
    /** @type {[any, RegExp][]} */
    const bad = [
      [{ centre: "0,0" }, /nearest known key is `center`/],
      [{ span: -1 }, /invalid span/],
      [{ span: null }, /invalid span/],
      [{ center: "1e99999999999,0" }, /^Error: invalid/],
      [{ size: "0x10" }, /^Error: invalid/],
      [{ size: "65536x65536" }, /at most 134217728 pixels/],
      [{ iterations: 2 ** 60 }, /^Error: invalid/],
      [{ palette: [[0, "nonsense"]] }, /nonsense/],
      [{ region: "0,0,99999,1" }, /region/],
      [{ version: 99 }, /needs a newer mandel/],
      ["span = 1", /^TypeError: a scene is an object/],
    ];
    for (const [scene, expected] of bad) await assertRejects(mandel.render(scene), expected);
    await assertRejects(mandel.png({ ...SEAHORSE, bits: 16 }), /8 bits a channel/);
    await assertRejects(mandel.open(""), /the file is empty/);
    await assertRejects(mandel.open((await file("0.png")).slice(0, 60)), /^Error: (?!a worker)/);
    await assertRejects(mandel.navigate(SEAHORSE, { by: 0 }), /^Error: invalid/);
  },

  async "a view moves with all its digits"(mandel) {
    const scene = await mandel.navigate({ center: "0,1", span: "4e-50", size: "400x300" }, { x: 300, y: 150, by: 2 });
    assert(scene.center === "5e-51,1" && scene.span === "2e-50", JSON.stringify(scene));
    assert((await mandel.navigate(scene, { by: 4 })).center === scene.center, "the middle has moved");
    assert((await mandel.render(scene)).width === 400, "no picture");
  },

  async "a Rust program drives an explorer without a thread"(mandel) {
    const { default: load, Viewer } = await built("./example/explorer.js");
    await load();
    const text = "center = '0,1'\nspan = '1e-30'\nsize = '320x180'\nlook = 'relief'";
    const viewer = new Viewer(text);
    let pixels;
    while (viewer.is_busy()) pixels = viewer.tick();
    assert(differences(pixels, (await mandel.render((await mandel.open(text)).scene)).data) === 0, "the pixels differ");
  },

  async "closing rejects the calls under way, and later ones"(mandel) {
    const call = mandel.render(ENDLESS);
    mandel.close();
    await assertRejects(call, /closed/);
    await assertRejects(mandel.render(SEAHORSE), /closed/);
  },
};

/** @type {{ Mandel: typeof Mandel }} */
const { Mandel: Engine } = await built("./site/package/index.js");
const [mandel, cases] = [new Engine({ workers: 2 }), await (await fetch("cases.json")).json()];
/** @type {string[]} */
const failures = [];
for (const [name, check] of Object.entries(checks)) {
  await check(mandel, cases).catch((error) => failures.push(`${name}: ${error}`));
}
const outcome = { isFused: (await built("./site/package/module.js")).isFused(), checks: Object.keys(checks).length, failures };
await fetch("outcome", { method: "POST", body: JSON.stringify(outcome) });
