// The public face of the package.

import { drawPicture, makePng } from "./drawing.js";
import { Pool } from "./pool.js";

/**
 * The keys of a scene file, such as `{ center: "-0.7435,0.1315", span: "1e-30", size: "800x600" }`. Give coordinates as
 * text, since a number holds only 16 digits. Without a `version`, the iteration limit, the look and the precision that
 * are left out are chosen from the view, as the command does; with one, they have the defaults of a scene file.
 * @typedef {Readonly<Record<string, string | number | boolean | readonly unknown[] | undefined>>} Scene
 */

/**
 * @typedef {object} Options
 * @property {AbortSignal} [signal] Ends the work, and rejects the call with the signal's reason.
 * @property {(progress: { fraction: number, image: ImageData }) => void} [onProgress] Is called as rows are drawn. Those
 *   of `image` that are not drawn yet are transparent.
 */

/** Draws the Mandelbrot set on a pool of workers. A call that fails rejects with an `Error` that names the cause. */
export class Mandel {
  /** @type {Pool} */
  #pool;

  /**
   * Starts to load the WebAssembly module that suits the browser. If that fails, every call rejects.
   * @param {{ workers?: number }} [options] `workers` is the most that run at once; the default is one for each core, up to 16.
   */
  constructor({ workers } = {}) {
    this.#pool = new Pool(workers);
  }

  /**
   * Draws a scene, with the pixels that the native library gives it.
   * @param {Scene} scene
   * @param {Options & { exact?: boolean }} [options] With `exact: false`, a browser that lacks a fused multiply-add, such
   *   as Safari, draws many times faster, and chaotic pixels differ. It changes nothing in other browsers.
   * @returns {Promise<ImageData>}
   */
  async render(scene, options) {
    return (await drawPicture(this.#pool, scene, options)).image;
  }

  /**
   * Draws a scene as a PNG file that holds it, with the bytes that the command writes.
   * @param {Scene} scene
   * @param {Options} [options]
   * @returns {Promise<Blob>}
   */
  async png(scene, options) {
    return makePng(this.#pool, scene, options);
  }

  /**
   * Reads a scene file, a picture that holds a scene, or another program's location.
   * @param {Blob | string} file The file, or its text.
   * @param {Pick<Options, "signal">} [options]
   * @returns {Promise<{ scene: Record<string, string>, warnings: string[] }>} The warnings name what the file asks for and the scene lacks.
   */
  async open(file, options) {
    const { keys, warnings } = await this.#pool.open(new Blob([file]), options?.signal);
    return { scene: keys, warnings };
  }

  /**
   * Moves the view of a scene, with as many digits as its depth needs.
   * @param {Scene} scene
   * @param {{ by?: number, x?: number, y?: number, right?: number, down?: number }} gesture The picture is magnified `by`
   *   about the pixel `x`, `y`, which is its middle by default, and then moved `right` and `down`, in pixels.
   * @param {Pick<Options, "signal">} [options]
   * @returns {Promise<Scene>}
   */
  async navigate(scene, { x, y, by = 1, right = 0, down = 0 }, options) {
    const { width, height } = await this.#pool.ask("measure", scene, options?.signal);
    const move = { by, right: (x ?? width / 2) * (1 - by) + right, down: (y ?? height / 2) * (1 - by) + down };
    const { center, span, anchor } = await this.#pool.ask("navigate", { ...scene, ...move }, options?.signal);
    // The anchor lets the next picture use the same reference orbit.
    return { ...scene, zoom: undefined, center, span, anchor: anchor?.[0], anchor_bits: anchor?.[1] };
  }

  /** Stops the workers. The calls under way reject, and so do all later ones. */
  close() {
    this.#pool.close();
  }
}
