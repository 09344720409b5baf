// From the keys of a scene to the list of texts that the module takes.

/** @type {(scene: object) => string[]} */
export function toQuery(scene) {
  if (typeof scene !== "object" || scene === null || Symbol.iterator in scene || scene instanceof Blob) {
    throw new TypeError("a scene is an object of keys, such as { center: '-0.75,0.1' }; `open` reads one from a file");
  }
  return Object.entries(scene).flatMap(([key, value]) => (value === undefined ? [] : [key, toText(key, value)]));
}

/** A scene file may give a point, a size, a region or a palette as a list. @type {(key: string, value: unknown) => string} */
function toText(key, value) {
  if (!Array.isArray(value)) return String(value);
  return key === "palette" ? JSON.stringify(value) : value.join(key === "size" ? "x" : ",");
}
