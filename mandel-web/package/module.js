// The choice between the two builds of the WebAssembly module.

/** A module whose one function, `f(a, b, c)`, is the multiply-add of relaxed SIMD. */
const PROBE = Uint8Array.of(
  ...[0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0], // the header
  ...[1, 8, 1, 0x60, 3, 0x7c, 0x7c, 0x7c, 1, 0x7c], // the type (f64, f64, f64) -> f64
  ...[3, 2, 1, 0], // one function of that type
  ...[7, 5, 1, 1, 0x66, 0, 0], // exported as "f"
  ...[10, 22, 1, 20, 0], // its body:
  ...[0, 1, 2].flatMap((argument) => [0x20, argument, 0xfd, 0x14]), // local.get and f64x2.splat, for each argument
  ...[0xfd, 0x87, 0x02, 0xfd, 0x21, 0, 0x0b], // f64x2.relaxed_madd, f64x2.extract_lane 0, end
);

/** Whether the browser has relaxed SIMD, and rounds its multiply-add once. @returns {boolean} */
export function isFused() {
  if (!WebAssembly.validate(PROBE)) return false;
  const { f } = new WebAssembly.Instance(new WebAssembly.Module(PROBE)).exports;
  // (1 + ε)(1 − ε) rounds to 1, so only a fused operation finds that it is less.
  return /** @type {(a: number, b: number, c: number) => number} */ (f)(1 + Number.EPSILON, 1 - Number.EPSILON, -1) < 0;
}

/** Fetches and compiles the build that suits the browser. @returns {Promise<WebAssembly.Module>} */
export async function loadModule() {
  try {
    // Bundlers find a file only if it is named in just this form.
    const url = isFused() ? new URL("./relaxed.wasm", import.meta.url) : new URL("./simd128.wasm", import.meta.url);
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url} gave the status ${response.status}`);
    // Only a streamed module is compiled as it arrives and cached in compiled form, but not every host sends its type.
    if (response.headers.get("Content-Type") === "application/wasm") return await WebAssembly.compileStreaming(response);
    return await WebAssembly.compile(await response.arrayBuffer());
  } catch (cause) {
    throw new Error(`cannot load mandel's WebAssembly module: ${/** @type {Error} */ (cause).message}`, { cause });
  }
}
