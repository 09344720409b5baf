// The panel of settings. Every key of the scene that changes the picture is shown there, and can be undone there.

import { element, field, make } from "./dom.js";
import { choose, here, watchers } from "./journey.js";
import { PLAIN, VIEW, without } from "./scene.js";
import * as source from "./source.js";
import { tile } from "./tile.js";

/** The keys that have a list or a text field, whose id is the key. */
const FIELDS = ["pattern", "interior", "mapping", "iter", "supersample", "power", "rotate"];
/** The views that the tiles of looks and of palettes show. */
const LOOK_SAMPLE = { ...PLAIN, center: "-0.1592,1.0317", span: "0.04", iter: "500", size: "144x96", supersample: "2" };
const PALETTE_SAMPLE = { ...LOOK_SAMPLE, look: "fitted", center: "-0.77568377,0.13646737", span: "2e-5", iter: "2000", supersample: "1" };

/**
 * The value that each field was last given. A field is left alone until that changes, as the user may be typing.
 * @type {Map<string, string>}
 */
const shown = new Map();
/**
 * The tile of the latest palette that is not built in. It stays, so that the user can go back to it.
 * @type {HTMLElement | undefined}
 */
let ownPalette;
let extrasShown = "";

/** @type {(key: "look" | "palette", value: string, label?: string) => HTMLElement} */
function choice(key, value, label = value) {
  const sample = key === "look" ? { ...LOOK_SAMPLE, look: value || "best" } : { ...PALETTE_SAMPLE, ...(value && { palette: value }) };
  return Object.assign(tile([label], sample, () => choose(key, value)), { value });
}

/** Marks the tile of `value`, and says whether there is one. @type {(key: string, value: string) => boolean} */
function press(key, value) {
  const tiles = [...element(key).querySelectorAll("button")];
  for (const tile of tiles) tile.setAttribute("aria-pressed", String(tile.value === value));
  return tiles.some((tile) => tile.value === value);
}

function showScene() {
  const { scene, limit } = here;
  press("look", scene.look === "best" ? "" : (scene.look ?? ""));
  if (!press("palette", scene.palette ?? "") && scene.palette && element("palette").childElementCount) {
    ownPalette?.remove();
    element("palette").prepend((ownPalette = choice("palette", scene.palette, "custom")));
    press("palette", scene.palette);
  }
  for (const key of FIELDS.filter((key) => shown.get(key) !== (scene[key] ?? ""))) {
    const [control, value] = [field(key), scene[key] ?? ""];
    control.querySelector(".own")?.remove();
    control.value = value;
    if (control.value !== value) control.append(make("option", { className: "own", selected: true }, value));
    shown.set(key, value);
  }
  field("iter").placeholder = limit && !scene.iter ? `auto: ${limit}` : "auto";
  element("auto-iter").hidden = !scene.iter;

  const extras = Object.entries(without(scene, [...VIEW, ...FIELDS, "look", "palette", "julia"]));
  if (extrasShown === String(extras)) return;
  extrasShown = String(extras);
  element("extras").hidden = !extras.length;
  element("extra-keys").replaceChildren(...extras.map(([key, value]) =>
    make("button", { ariaLabel: `Remove ${key}`, title: value, onclick: () => choose(key, "") }, make("span", {}, `${key} = ${value}`))));
}

/**
 * Adds the tiles. It asks for their names without the user's scene, which the source might refuse.
 * @type {() => Promise<void>}
 */
async function listChoices() {
  const { looks, palettes } = await source.navigate({});
  element("look").replaceChildren(choice("look", "", "auto"), ...looks.map((name) => choice("look", name)));
  element("palette").replaceChildren(choice("palette", "", "auto"), ...palettes.map((name) => choice("palette", name)));
  showScene();
}

for (const key of FIELDS) field(key).onchange = () => choose(key, field(key).value.trim());
element("auto-iter").onclick = () => choose("iter", "");
element("style").addEventListener("click", () => {
  // If the source does not answer, the picture has an error that says so, and the next click asks again.
  if (!element("look").childElementCount) listChoices().catch(() => {});
});
watchers.add(showScene);
