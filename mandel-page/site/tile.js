// Buttons that show a small picture of what they choose. The source draws each when it first comes into view.

import { make, paint } from "./dom.js";
import * as source from "./source.js";

/** The pictures are drawn one after another, so that they never crowd out the main one. */
let queue = Promise.resolve();

/** @type {(label: (Node | string)[], query: source.Query, onclick: () => void) => HTMLButtonElement} */
export function tile(label, query, onclick) {
  const canvas = make("canvas", {});
  const observer = new IntersectionObserver((entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    observer.disconnect();
    const draw = async () => paint(canvas, (await source.render({ iter: "auto", supersample: "1", ...query })).image);
    // A tile whose picture fails still works by its label.
    queue = queue.then(draw).catch(() => {});
  });
  observer.observe(canvas);
  return make("button", { className: "tile", onclick }, canvas, ...label);
}
