// The pictures on the screen. A gesture moves them at once, and they stay until better ones cover them.
//
// Positions count from the middle of the stage, in units of its width. A view keeps its centre and its span when the
// window changes, so these positions keep their meaning too.

import { element, make, paint } from "./dom.js";

/** @typedef {{x: number, y: number}} Point */
/** A magnification about the middle, and then a shift. @typedef {{by: number, x: number, y: number}} Move */

/** @type {Move} */
export const STILL = { by: 1, x: 0, y: 0 };
/** A coarse picture's width and height are the stage's divided by this factor. */
export const COARSE = 6;
/** How many sharp pictures of earlier views are kept over a coarse one. */
const MOST_KEPT = 2;

export const stage = element("stage");
/**
 * The pictures, oldest first. One that is outdated goes as soon as there is any other.
 * @type {Map<HTMLCanvasElement, {move: Move, isOutdated: boolean}>}
 */
const layers = new Map();

/** @type {(first: Move, then: Move) => Move} */
export const combine = (first, then) => ({ by: first.by * then.by, x: first.x * then.by + then.x, y: first.y * then.by + then.y });

/** The magnification that keeps `point` in its place. @type {(point: Point, by: number) => Move} */
export const zoomAt = ({ x, y }, by) => ({ by, x: x * (1 - by), y: y * (1 - by) });

/** @type {(event: MouseEvent) => Point} */
export const pointOf = ({ clientX, clientY }) => ({ x: clientX / stage.clientWidth - 0.5, y: (clientY - stage.clientHeight / 2) / stage.clientWidth });

/** A point in pixels from the top left corner. @type {(point: Point) => Point} */
export const inPixels = ({ x, y }) => ({ x: (x + 0.5) * stage.clientWidth, y: y * stage.clientWidth + stage.clientHeight / 2 });

/**
 * The key `size` of a picture that covers the stage, with `scale` pixels to each of the stage's.
 * @type {(scale: number) => string}
 */
export function size(scale) {
  const width = Math.max(1, Math.round(stage.clientWidth * scale));
  return `${width}x${Math.ceil((width * stage.clientHeight) / stage.clientWidth)}`;
}

/** Moves all pictures, at once or in a short glide. @type {(move: Move, isGlide: boolean) => void} */
export function shift(move, isGlide) {
  stage.classList.toggle("glide", isGlide);
  for (const [canvas, layer] of layers) {
    const { by, x, y } = (layer.move = combine(layer.move, move));
    canvas.style.transform = `translate(${x * 100}vw, ${y * 100}vw) scale(${by})`;
  }
}

/** Marks the pictures as those of another place. @type {() => void} */
export function outdate() {
  for (const layer of layers.values()) layer.isOutdated = true;
}

/** @type {(kept: HTMLCanvasElement[]) => void} */
function removeAllBut(kept) {
  for (const canvas of [...layers.keys()].filter((canvas) => !kept.includes(canvas))) {
    layers.delete(canvas);
    canvas.remove();
    // Safari limits the memory of canvases, and is slow to free that of one which still has a size.
    canvas.width = 0;
  }
}

/** Puts a coarse picture under the earlier ones that are still sharper than it. @type {(image: ImageBitmap) => void} */
export function showCoarse(image) {
  const sharp = [...layers].filter(([, { move, isOutdated }]) => !isOutdated && move.by < COARSE);
  removeAllBut(sharp.slice(-MOST_KEPT).map(([canvas]) => canvas));
  const canvas = make("canvas", {});
  paint(canvas, image);
  layers.set(canvas, { move: STILL, isOutdated: true });
  stage.prepend(canvas);
}

/**
 * Returns a function that shows one full picture over all others: its parts as they come, and last its bitmap.
 * @type {() => (image: ImageBitmap | ImageData) => void}
 */
export function startFull() {
  const canvas = make("canvas", {});
  return (image) => {
    paint(canvas, image);
    if (!layers.has(canvas)) stage.append(canvas);
    layers.set(canvas, { move: STILL, isOutdated: false });
    if (image instanceof ImageBitmap) removeAllBut([canvas]);
  };
}
