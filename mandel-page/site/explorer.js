// The explorer page starts here. This module connects the buttons and the keys, and shows where the user is.

import { element, isExpanded, make, showPanel } from "./dom.js";
import "./files.js";
import { watchGestures } from "./gestures.js";
import { TRAVEL, here, jump, moveBy, readAddress, redraw, watchers } from "./journey.js";
import { dismiss, notify } from "./notices.js";
import { findMinibrot, pickAt, switchJulia } from "./picker.js";
import "./places.js";
import "./settings.js";
import * as source from "./source.js";
import { STILL, stage } from "./stage.js";

/** The share of the stage's width by which an arrow key moves the picture. */
const STEP = 0.1;
/** Milliseconds for which the window must keep its size before a picture is asked for. */
const RESIZE_REST = 150;

/**
 * The zoom as scene files have it, 4 over the view's height. A span may be too small for a number.
 * @type {(span: string) => (Node | string)[]}
 */
function zoomText(span) {
  const [digits, exponent = "0"] = span.split("e");
  const log = Math.log10((4 * stage.clientWidth) / stage.clientHeight / Number(digits)) - Number(exponent);
  if (Math.abs(log) < 5) return [(10 ** log).toLocaleString("en", { maximumSignificantDigits: 2 })];
  const [mantissa, carry] = (10 ** (log - Math.floor(log))).toExponential(1).split("e");
  return [`${mantissa} × 10`, make("sup", {}, String(Math.floor(log) + Number(carry)))];
}

watchers.add(() => {
  const { scene, view, limit } = here;
  if (!view) return;
  const iterations = `${Number(limit).toLocaleString("en")} iterations${/^\d/.test(scene.iter ?? "") ? ", fixed" : ""}`;
  element("zoom").replaceChildren("Zoom ", ...zoomText(view.span));
  element("limit").textContent = limit ? iterations : "";
  const [re, im] = view.center.split(",");
  for (const [id, text] of Object.entries({ re, im, span: view.span, c: view.julia ?? "", precision: view.precision })) {
    if (element(`fact-${id}`).textContent !== text) element(`fact-${id}`).textContent = text;
  }
});

/** @type {(move: Partial<import("./stage.js").Move>) => () => void} */
const glide = (move) => () => moveBy({ ...STILL, ...move }, true);
/** @type {(id: string) => () => void} */
const toggle = (id) => () => showPanel(isExpanded(element(id)) ? null : element(id));

element("in").onclick = glide({ by: 2 });
element("out").onclick = glide({ by: 0.5 });
element("home").onclick = () => jump({});
for (const id of ["places", "style", "help"]) element(id).onclick = toggle(id);
for (const button of document.querySelectorAll(".close")) button.addEventListener("click", () => showPanel(null));

/** @type {Record<string, (() => void) | undefined>} */
const SHORTCUTS = { j: switchJulia, f: findMinibrot, "?": toggle("help") };
/** The keys that repeat while they are held. @type {Record<string, (() => void) | undefined>} */
const MOVES = {
  "+": glide({ by: 2 }), "=": glide({ by: 2 }), "-": glide({ by: 0.5 }),
  arrowleft: glide({ x: STEP }), arrowright: glide({ x: -STEP }), arrowup: glide({ y: STEP }), arrowdown: glide({ y: -STEP }),
};
onkeydown = (event) => {
  const [key, target] = [event.key.toLowerCase(), /** @type {Element} */ (event.target)];
  if (key === "escape") {
    showPanel(null);
    dismiss(TRAVEL);
  }
  // In a field the keys type, and in a panel that scrolls the arrows do that.
  const isTaken = target.closest(key.startsWith("arrow") ? "input, dialog:not(.picker)" : "input, select");
  const action = MOVES[key] ?? (event.repeat ? undefined : SHORTCUTS[key]);
  if (!action || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
};

watchGestures(moveBy, (event) => {
  if (pickAt(event)) return true;
  showPanel(null);
  return false;
});
onresize = () => redraw(RESIZE_REST);
onpopstate = readAddress;
readAddress();
if (!location.hash) notify("hint", "note", `Drag to move. ${matchMedia("(hover)").matches ? "Scroll" : "Pinch"} to zoom.`);
for (const type of ["pointerdown", "wheel", "keydown"]) addEventListener(type, () => dismiss("hint"), { once: true });
// A source that cannot start says so through the picture's error.
source.describe().then((text) => (element("fact-source").textContent = text), () => {});
