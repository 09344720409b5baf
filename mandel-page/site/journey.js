// Where the user is, and the pictures of it. The address holds the scene. A gesture moves the pictures on the screen
// at once; when it rests, the source works out the new view, and draws it coarsely and then in full.

import { element, make } from "./dom.js";
import { dismiss, messageOf, notify } from "./notices.js";
import { fromHash, toHash, withChoice, withView, without } from "./scene.js";
import * as source from "./source.js";
import { COARSE, STILL, combine, outdate, shift, showCoarse, size, stage, startFull } from "./stage.js";

/** @import { Query, View } from "./source.js" */
/** @import { Move } from "./stage.js" */
/**
 * What an entry of the browser's history holds besides its address.
 * @typedef {object} Origin
 * @property {Query} [pickedFrom] The view in which the point of this Julia set was picked.
 * @property {boolean} [isLimitFromFile] Whether the limit is that of an opened file, which holds until the user zooms.
 */

/** Milliseconds for which a gesture must rest before a picture is asked for, and for which a glide lasts. */
const [REST, GLIDE] = [90, 160];
/** Safari refuses more than 100 changes of the address in 30 s, so after a burst they are this many milliseconds apart. */
const [ADDRESS_INTERVAL, ADDRESS_BURST] = [500, 30];
/** The topic of work that ends in a jump, such as a search. Any other move cancels it. */
export const TRAVEL = "travel";

/**
 * Other modules only read this. `view` and `limit` are the source's latest answers.
 * @type {{scene: Query, origin: Origin, view: View | null, limit: string}}
 */
export const here = { scene: {}, origin: {}, view: null, limit: "" };
/** The functions to call when `here` has changed. @type {Set<() => void>} */
export const watchers = new Set();

/** The gesture that `here.scene` does not have yet. */
let pending = STILL;
let drawing = new AbortController();
let timer = 0;
let nextAddressTime = -Infinity;

const announce = () => watchers.forEach((watcher) => watcher());

/**
 * The scene with the pending gesture and then `extra` in it, and its view.
 * @type {(signal?: AbortSignal, extra?: Move) => Promise<{scene: Query, view: View}>}
 */
export async function locate(signal, extra) {
  const [scene, move] = [here.scene, extra ? combine(pending, extra) : pending];
  // The source counts in pixels, and magnifies about the top left corner.
  const { clientWidth: width, clientHeight: height } = stage;
  const [right, down] = [move.x * width + (width * (1 - move.by)) / 2, move.y * width + (height * (1 - move.by)) / 2];
  const gesture = { by: String(move.by), right: String(right), down: String(down) };
  const view = await source.navigate({ ...without(scene, ["previous"]), size: size(1), ...gesture }, { signal });
  signal?.throwIfAborted();
  return { scene: move === STILL && scene.span ? scene : withView(scene, view), view };
}

/**
 * The query of a picture, in which what the scene leaves open is found from the view.
 * @type {(scene: Query, view: View, scale?: number) => Query}
 */
export const pictureQuery = (scene, view, scale = Math.min(devicePixelRatio, 2)) =>
  ({ iter: "auto", ...(view.look && { look: "best" }), ...scene, size: size(scale) });

/**
 * Puts `scene` into the current entry of the history, or into a new one.
 * @type {(method: "replaceState" | "pushState", scene: Query, origin: Origin) => void}
 */
function record(method, scene, origin) {
  nextAddressTime = Math.max(nextAddressTime, performance.now() - ADDRESS_BURST * ADDRESS_INTERVAL) + ADDRESS_INTERVAL;
  history[method](origin, "", toHash(scene));
}

const isRecorded = () => history.state && location.hash === toHash(here.scene);

/** Brings the address up to date, as soon as the browser's rate limit allows. @type {(signal: AbortSignal) => Promise<void>} */
async function writeAddress(signal) {
  const wait = nextAddressTime - performance.now();
  if (wait > 0) await new Promise((resolve) => setTimeout(resolve, wait));
  if (!signal.aborted && !isRecorded()) record("replaceState", here.scene, here.origin);
}

/** Shows how much of the picture is drawn, or with null that this is not known. @type {(fraction: number | null) => void} */
function showProgress(fraction) {
  element("progress").style.width = fraction === null ? "" : `${fraction * 100}%`;
  if (fraction === null) element("progress").removeAttribute("aria-valuenow");
  else element("progress").setAttribute("aria-valuenow", String(Math.round(fraction * 100)));
}

/** @type {(signal: AbortSignal) => Promise<void>} */
async function draw(signal) {
  const { scene, view } = await locate(signal);
  [here.scene, here.view, pending] = [scene, view, STILL];
  announce();
  writeAddress(signal);

  /** @type {(query: Query, show: (image: ImageBitmap) => void, onProgress?: source.Options["onProgress"]) => Promise<void>} */
  const render = async (query, show, onProgress) => {
    const { image, iterations, choices } = await source.render(query, { signal, onProgress });
    signal.throwIfAborted();
    show(image);
    [here.scene, here.limit] = [{ ...here.scene, previous: choices }, iterations];
    announce();
  };
  await render({ ...pictureQuery(scene, view, 1 / COARSE), supersample: "1" }, showCoarse);
  const showFull = startFull();
  await render(pictureQuery(here.scene, view), showFull, ({ fraction, image }) => {
    if (signal.aborted) return;
    showProgress(fraction);
    if (image) showFull(image);
  });
  await writeAddress(signal);
}

/** Cancels the picture under way, and starts a new one after `delay` milliseconds. @type {(delay?: number) => void} */
export function redraw(delay = 0) {
  drawing.abort();
  const { signal } = (drawing = new AbortController());
  dismiss("picture");
  showProgress(null);
  stage.setAttribute("aria-busy", "true");
  clearTimeout(timer);
  timer = window.setTimeout(async () => {
    // A stage in a hidden frame has no size. It is drawn when it gets one.
    if (!stage.clientWidth || !stage.clientHeight) return;
    await draw(signal).catch((error) => {
      if (!signal.aborted) notify("picture", "error", messageOf(error), make("button", { onclick: () => redraw() }, "Retry"));
    });
    if (!signal.aborted) stage.setAttribute("aria-busy", "false");
  }, delay);
  announce();
}

/** @type {(move: Move, isGlide?: boolean) => void} */
export function moveBy(move, isGlide = false) {
  dismiss(TRAVEL);
  if (move.by !== 1) {
    // A file's limit and fit suit its own depth. From here on they adapt, starting from their values in `previous`.
    if (here.scene.fit) here.scene = { mapping: "fitted", ...without(here.scene, ["fit"]) };
    [here.scene, here.origin] = [withoutFileLimit(here.scene), { ...here.origin, isLimitFromFile: false }];
  }
  pending = combine(pending, move);
  shift(move, isGlide);
  redraw(isGlide ? GLIDE : REST);
}

/** `scene` without its limit, if that is an opened file's. @type {(scene: Query) => Query} */
export const withoutFileLimit = (scene) => (here.origin.isLimitFromFile ? without(scene, ["iter"]) : scene);

/** @type {(scene: Query, origin: Origin, shape?: number) => void} */
function arrive(scene, origin, shape) {
  // Without a span, a source frames a Julia set or another power for the window, and anything else for 4:3.
  const isFramed = scene.span || scene.zoom || Number(scene.power ?? 2) !== 2 || /\d/.test(scene.julia ?? "");
  const by = ((shape ?? (isFramed ? Infinity : 4 / 3)) * stage.clientHeight) / stage.clientWidth;
  pending = by < 1 ? { ...STILL, by } : STILL;
  Object.assign(here, { scene, origin, limit: "" });
  dismiss(TRAVEL);
  dismiss("file");
  outdate();
  redraw();
}

/**
 * Goes to another scene, from which the browser's Back returns. All of a picture whose width over its height is `shape`
 * stays in view.
 * @type {(scene: Query, origin?: Origin, shape?: number) => void}
 */
export function jump(scene, origin = {}, shape) {
  if (!isRecorded()) record("replaceState", here.scene, here.origin);
  record("pushState", scene, origin);
  arrive(scene, origin, shape);
}

/** Sets a key as the user asks, or with "" leaves it to the source. @type {(key: string, value: string) => void} */
export function choose(key, value) {
  const scene = withChoice(here.scene, key, value, Boolean(here.view?.look));
  if (key === "power") return jump(withoutFileLimit(scene));
  if (key === "iter") here.origin = { ...here.origin, isLimitFromFile: false };
  if (key === "rotate") outdate();
  here.scene = scene;
  redraw();
}

/** Goes to the scene in the address. @type {() => void} */
export function readAddress() {
  const scene = fromHash(location.hash);
  // An address that was edited by hand has no state, and still has the choices for the view before.
  const isEdited = !history.state && scene.previous === here.scene.previous;
  arrive(isEdited || !scene.previous ? without(scene, ["previous"]) : scene, history.state ?? {});
}
