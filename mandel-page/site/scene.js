// Which keys of a scene go together. A scene here is the query of a picture without its size, so it includes
// `previous`, the choices that keep the next picture's limit and colours steady. No function changes its argument.

/** @import { Query, View } from "./source.js" */

/** The keys that hold for one view only. */
export const VIEW = ["center", "span", "zoom", "anchor", "anchor_bits", "fit", "previous"];
/** The keys that a look sets. Any of them would override a look that is chosen later. */
export const COLORING = [
  "look", "palette", "gradient", "interpolation", "hue", "mapping", "fit", "kalles", "period", "offset", "smooth",
  "interior", "interior_color", "pattern", "pattern_strength",
  "outline", "outline_strength", "light", "light_angle", "slopes",
];
/** A server may have defaults of its own. These keys undo them, for a scene that is complete in itself. */
export const PLAIN = { julia: "off", power: "2", look: "classic" };

/** For each key, the others that would override a new value of it, or be refused with one. @type {Map<string, string[]>} */
const DISPLACED = new Map([
  ["look", COLORING],
  ["palette", ["gradient", "interpolation", "hue", "kalles"]],
  ["gradient", ["interpolation"]],
  ["mapping", ["fit", "kalles", "period", "offset"]],
  ["interior", ["interior_color"]],
  ["power", VIEW],
]);

/** @type {(scene: Query, keys: string[]) => Query} */
export const without = (scene, keys) => Object.fromEntries(Object.entries(scene).filter(([key]) => !keys.includes(key)));

/** @type {(scene: Query, keys: string[]) => Query} */
export const only = (scene, keys) => Object.fromEntries(Object.entries(scene).filter(([key]) => keys.includes(key)));

/** The page calls the iteration limit `iter`, and the library takes that name too. @type {(keys: Query) => Query} */
const withShortNames = ({ iterations, ...keys }) => (iterations ? { ...keys, iter: iterations } : keys);

/** @type {(hash: string) => Query} */
export const fromHash = (hash) => withShortNames(Object.fromEntries(new URLSearchParams(hash.slice(1))));

/** @type {(scene: Query) => string} */
export const toHash = (scene) => `#${new URLSearchParams(scene).toString().replaceAll("%2C", ",")}`;

/** The view and the colours of a file, without what only suits a picture of its size and depth. @type {(keys: Query) => Query} */
export function fromFile(keys) {
  const unwanted = ["size", "precision", "border_tracing", "supersample", "adaptive", "region", "bits", "quality"];
  if (Number(keys.bailout) === 256) unwanted.push("bailout");
  if (keys.interior === "#000000") unwanted.push("interior");
  return { ...PLAIN, ...withShortNames(without(keys, unwanted)) };
}

/** @type {(scene: Query, view: View) => Query} */
export function withView(scene, { center, span, anchor }) {
  const moved = { ...without(scene, ["zoom", "anchor", "anchor_bits"]), center, span };
  return anchor ? { ...moved, anchor: anchor[0], anchor_bits: String(anchor[1]) } : moved;
}

/**
 * The whole Julia set of the point `julia`, or with "off" the whole Mandelbrot set.
 * @type {(scene: Query, julia: string) => Query}
 */
export const withJulia = (scene, julia) => ({ ...without(scene, [...VIEW, "fade"]), julia });

/**
 * `scene` with the user's choice for `key`, where "" leaves it to the source.
 * @type {(scene: Query, key: string, value: string, isLookOpen: boolean) => Query}
 */
export function withChoice(scene, key, value, isLookOpen) {
  const next = without(scene, [key, ...(DISPLACED.get(key) ?? [])]);
  // The period and the offset are in the units of the mapping, which may have come with the old palette or method.
  const losesMethod = scene.kalles && !next.kalles;
  if (losesMethod || (key === "palette" && !scene.mapping)) for (const key of ["period", "offset"]) delete next[key];
  // A source stops choosing the look once any part of the colouring is given, unless it is asked to go on.
  if (key !== "look" && COLORING.includes(key) && (losesMethod || (isLookOpen && !next.look))) next.look = "best";
  if (key === "look" || (!value && ["iter", "mapping"].includes(key))) delete next.previous;
  return value ? { ...next, [key]: value } : next;
}
