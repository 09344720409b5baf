// The scenes of `tests/data`, as keys for the package and as options for the command.

import { readFileSync } from "node:fs";

/** The scenes in a file of `tests/data`, or only those with these `names`. @type {(file: string, names?: string[]) => { name: string, scene: Record<string, string | number> }[]} */
export function knownScenes(file, names) {
  /** @type {Record<string, any>[]} */
  const all = JSON.parse(readFileSync(new URL(`../../tests/data/${file}.json`, import.meta.url), "utf8"));
  return all
    .filter(({ name }) => names?.includes(name) ?? true)
    .map(({ name, re, im, span, width, height, iterations, bailout, power, julia }) => {
      const formula = { ...(power && { power }), ...(julia && { julia: julia.join(",") }) };
      return { name, scene: { center: `${re},${im}`, span, size: `${width}x${height}`, iterations, bailout, ...formula } };
    });
}

/** @type {(scene: object) => string[]} */
export const toOptions = (scene) => Object.entries(scene).map(([key, value]) => `--${key}=${value}`);
