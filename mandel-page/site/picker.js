// What starts from a point of the picture: its Julia set, and the minibrot near it.

import { element, isExpanded, paint, showPanel } from "./dom.js";
import { TRAVEL, here, jump, locate, pictureQuery, watchers, withoutFileLimit } from "./journey.js";
import { notify, runTask } from "./notices.js";
import { VIEW, only, withJulia, without } from "./scene.js";
import * as source from "./source.js";
import { inPixels, pointOf, size, stage } from "./stage.js";

/** @import { Point } from "./stage.js" */

const [juliaButton, findButton, marker] = [element("julia"), element("find"), element("marker")];
/** The point under the mouse, or the one that a finger chose. */
let point = { x: 0, y: 0 };
let [isPreviewing, isPreviewOutdated] = [false, false];

const isPicking = () => isExpanded(juliaButton) || isExpanded(findButton);

/** The view whose centre is `point`. @type {(signal?: AbortSignal) => ReturnType<typeof locate>} */
const locatePoint = (signal) => locate(signal, { by: 1, x: -point.x, y: -point.y });

/** Draws the Julia set of the point, one picture at a time, until the point has come to rest. @type {() => Promise<void>} */
async function preview() {
  isPreviewOutdated = true;
  if (isPreviewing) return;
  isPreviewing = true;
  while (isPreviewOutdated && isExpanded(juliaButton)) {
    isPreviewOutdated = false;
    try {
      const { scene, view } = await locatePoint();
      const query = { ...pictureQuery(withJulia(scene, view.center), view), size: "320x240", iter: "300", supersample: "1" };
      paint(/** @type {HTMLCanvasElement} */ (element("preview")), (await source.render(query)).image);
      const [re, im] = view.center.split(",").map(Number);
      element("point").textContent = `${re.toFixed(4)} ${im < 0 ? "-" : "+"} ${Math.abs(im).toFixed(4)}i`.replaceAll("-", "−");
    } catch {
      // A preview that fails, as under a full queue, is not worth a message.
    }
  }
  isPreviewing = false;
}

/** @type {(to: Point) => void} */
function aim(to) {
  point = to;
  marker.style.translate = `${to.x * 100}vw ${to.y * 100}vw`;
  preview();
}

/** Goes to the Julia set of the point, or back from one. @type {() => void} */
export function switchJulia() {
  showPanel(null);
  runTask(TRAVEL, "Switching sets…", async ({ signal }) => {
    const [{ scene }, { view }] = await Promise.all([locate(signal), locatePoint(signal)]);
    if (view.julia) jump({ ...withJulia(withoutFileLimit(scene), "off"), ...here.origin.pickedFrom });
    else jump(withJulia(withoutFileLimit(scene), view.center), { pickedFrom: only(scene, VIEW) });
  });
}

/** Goes to the minibrot near the point. @type {() => void} */
export function findMinibrot() {
  showPanel(null);
  const { x, y } = inPixels(point);
  runTask(TRAVEL, "Looking for a minibrot…", async (options) => {
    const { scene } = await locate(options.signal);
    const query = { ...without(scene, ["previous"]), size: size(1), x: String(x), y: String(y) };
    const { period, re, im, span } = await source.find(query, options);
    options.signal.throwIfAborted();
    jump({ ...without(here.scene, [...VIEW, "iter"]), center: `${re},${im}`, span });
    notify(TRAVEL, "note", `This minibrot has period ${period.toLocaleString("en")}.`);
  });
}

/**
 * Takes a tap on the picture if a point is being picked. A finger cannot hover, so its tap only aims.
 * @type {(event: PointerEvent) => boolean}
 */
export function pickAt(event) {
  if (!isPicking()) return false;
  aim(pointOf(event));
  if (event.pointerType === "mouse") (isExpanded(juliaButton) ? switchJulia : findMinibrot)();
  return true;
}

for (const button of [juliaButton, findButton]) {
  button.onclick = () => {
    if (here.view?.julia) return switchJulia();
    showPanel(isExpanded(button) ? null : button);
    aim({ x: 0, y: 0 });
  };
}
element("go-julia").onclick = switchJulia;
element("go-find").onclick = findMinibrot;

stage.addEventListener("pointermove", (event) => {
  if (event.pointerType === "mouse" || marker.hasPointerCapture(event.pointerId)) aim(pointOf(event));
});
// A finger on the marker drags the marker, and not the picture.
marker.addEventListener("pointerdown", (event) => {
  if (event.pointerType === "mouse") return;
  event.stopPropagation();
  marker.setPointerCapture(event.pointerId);
  aim(pointOf(event));
});

watchers.add(() => {
  const isJulia = Boolean(here.view?.julia);
  element("julia-label").textContent = isJulia ? "Exit Julia" : "Julia";
  juliaButton.classList.toggle("on", isJulia);
  findButton.toggleAttribute("disabled", isJulia);
  if (isJulia && isPicking()) showPanel(null);
  preview();
});
