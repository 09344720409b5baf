// Turns the mouse, fingers and the wheel into moves of the picture.

import { pointOf, stage, zoomAt } from "./stage.js";

/** @import { Move, Point } from "./stage.js" */

/** Pixels by which a pointer may slip during a tap, and by which the two taps of a double tap may be apart. */
const [TAP_SLIP, DOUBLE_TAP_REACH] = [6, 40];
/** Milliseconds from the end of one tap to the start of the next, within which they are a double tap. */
const DOUBLE_TAP_TIME = 350;

/** The latest event of each pointer that is down. @type {Map<number, PointerEvent>} */
const pointers = new Map();
/** The press that is still a tap. @type {PointerEvent | null} */
let press = null;
/** The end of the tap that may become a double tap. @type {PointerEvent | null} */
let lastTap = null;

/** @type {(a: PointerEvent, b: PointerEvent) => number} */
const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

/** The middle of the first two pointers, and their distance in pixels. @type {() => Point & {apart: number}} */
function grip() {
  const [first, second = first] = pointers.values();
  const [a, b] = [pointOf(first), pointOf(second)];
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, apart: distance(first, second) || 1 };
}

/**
 * `onTap` returns true if it has used the tap, which then starts no double tap.
 * @type {(onMove: (move: Move, isGlide?: boolean) => void, onTap: (event: PointerEvent) => boolean) => void}
 */
export function watchGestures(onMove, onTap) {
  stage.onpointerdown = (event) => {
    if (event.button !== 0) return;
    stage.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    press = pointers.size === 1 ? event : null;
  };
  stage.onpointermove = (event) => {
    if (!pointers.has(event.pointerId) || (press && distance(press, event) < TAP_SLIP)) return;
    press = lastTap = null;
    const from = grip();
    pointers.set(event.pointerId, event);
    const to = grip();
    const by = to.apart / from.apart;
    onMove({ by, x: to.x - from.x * by, y: to.y - from.y * by });
  };
  stage.onpointercancel = stage.onlostpointercapture = (event) => pointers.delete(event.pointerId);
  stage.onpointerup = (event) => {
    if (!pointers.delete(event.pointerId) || !press) return;
    const isDouble = lastTap && press.timeStamp - lastTap.timeStamp < DOUBLE_TAP_TIME && distance(lastTap, event) < DOUBLE_TAP_REACH;
    if (isDouble) onMove(zoomAt(pointOf(event), event.shiftKey ? 0.5 : 2), true);
    lastTap = isDouble || onTap(event) ? null : event;
  };
  stage.addEventListener("wheel", (event) => {
    event.preventDefault();
    // Wheels count in lines or pixels, and a pinch on a touchpad comes as a fine wheel with Ctrl.
    const notches = event.deltaY / (event.deltaMode ? 3 : event.ctrlKey ? 25 : 100);
    if (notches) onMove(zoomAt(pointOf(event), 1.25 ** -notches));
  }, { passive: false });
}
