// Runs in each worker. The first message brings the compiled module, and each later one is a call that gets one answer.

import { Picture, find, initSync, measure, navigate, open } from "./bindings.js";

/** What decides a picture. @typedef {{ query: string[], previous?: string, exact: boolean }} Request */

/** The most settled pictures that are kept for their next band. */
const KEPT_PICTURES = 4;
/** The pictures by their request, the least recently used first. @type {Map<string, Picture>} */
const pictures = new Map();

/** @type {(request: Request) => Picture} */
function pictureFor(request) {
  const key = JSON.stringify(request);
  const picture = pictures.get(key) ?? new Picture(request.query, request.previous, request.exact);
  pictures.delete(key);
  pictures.set(key, picture);
  for (const [oldKey, old] of [...pictures].slice(0, -KEPT_PICTURES)) {
    pictures.delete(oldKey);
    old.free();
  }
  return picture;
}

/** @type {Record<string, (...parameters: any[]) => unknown>} */
const calls = {
  settle: (request) => JSON.parse(pictureFor(request).describe()),
  band: (request, top, rows) => pictureFor(request).band(top, rows),
  png: (request, rgba) => pictureFor(request).png(rgba),
  measure: (query) => JSON.parse(measure(query)),
  navigate: (query) => JSON.parse(navigate(query)),
  find: (query) => JSON.parse(find(query)),
  open: (bytes) => JSON.parse(open(bytes)),
};

onmessage = ({ data: module }) => {
  initSync({ module });
  onmessage = ({ data: [name, ...parameters] }) => {
    try {
      const value = calls[name](...parameters);
      postMessage({ value }, { transfer: value instanceof Uint8Array ? [value.buffer] : [] });
    } catch (error) {
      // The library refuses with a plain Error. Anything else is a trap, after which this worker cannot be trusted.
      if (!(error instanceof Error && error.name === "Error")) throw error;
      postMessage({ refusal: error.message });
    }
  };
};
