// Draws the scenes of tools/wasm-check under Node, and compares them with the native lines on standard input.
import assert from "node:assert";
import { readFileSync } from "node:fs";

const module = new WebAssembly.Module(readFileSync(process.argv[2] ?? ""));
const { scenes, hash_of_scene } = /** @type {{scenes(): number, hash_of_scene(index: number): number}} */ (
  new WebAssembly.Instance(module).exports
);
const native = readFileSync(0, "utf8").trim().split("\n");
assert.equal(native.length, scenes());
native.forEach((line, index) => {
  const [hash = NaN, time = NaN] = line.split(" ").map(Number);
  const start = performance.now();
  assert.equal(hash_of_scene(index) >>> 0, hash, `scene ${index} differs`);
  const taken = performance.now() - start;
  console.log(`scene ${index}: the same bytes in ${taken.toFixed(0)} ms, ${(taken / time).toFixed(0)} times as long`);
});
