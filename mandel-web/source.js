// The explorer page's source of pixels in the static folder: the workers of the package. It takes the place of the
// server's `source.js`.

import { drawPicture, makePng } from "./package/drawing.js";
import { isFused } from "./package/module.js";
import { Pool } from "./package/pool.js";

/** @import * as Source from "../mandel-page/site/source.js" */

const pool = new Pool();

/** @type {typeof Source.describe} */
export async function describe() {
  const place = `in this browser, on ${pool.size === 1 ? "one core" : `${pool.size} cores`}`;
  return isFused() ? place : `${place}, with inexact arithmetic (downloads are exact, and slower)`;
}

/** @type {typeof Source.navigate} */
export const navigate = (query, options) => pool.ask("navigate", query, options?.signal);

/** @type {typeof Source.render} */
export async function render({ previous, ...scene }, options) {
  const { image, iterations, choices } = await drawPicture(pool, scene, { ...options, exact: false }, previous);
  return { image: await createImageBitmap(image), iterations, choices };
}

/** @type {typeof Source.download} */
export const download = ({ previous, ...scene }, options) => makePng(pool, scene, options, previous);

/** @type {typeof Source.find} */
export const find = (query, options) => pool.ask("find", query, options?.signal);

/** @type {typeof Source.open} */
export const open = (file, options) => pool.open(file, options?.signal);
