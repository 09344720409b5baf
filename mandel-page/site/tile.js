// Buttons that show a small picture of what they choose. The source draws each when it first comes into view.

import { make, paint } from "./dom.js";
import * as source from "./source.js";

/** How to draw the picture of each tile's canvas. @type {WeakMap<Element, () => Promise<void>>} */
const painters = new WeakMap();
/** The pictures are drawn one after another, so that they never crowd out the main one. */
let queue = Promise.resolve();

const observer = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    observer.unobserve(target);
    // A tile whose picture fails still works by its label.
    queue = queue.then(painters.get(target)).catch(() => {});
  }
});

/** @type {(label: (Node | string)[], query: source.Query, onclick: () => void) => HTMLButtonElement} */
export function tile(label, query, onclick) {
  const canvas = make("canvas", {});
  painters.set(canvas, async () => paint(canvas, (await source.render({ iter: "auto", supersample: "1", ...query })).image));
  observer.observe(canvas);
  return make("button", { className: "tile", onclick }, canvas, ...label);
}
