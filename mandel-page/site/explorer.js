// The explorer page. The address holds the scene, as the query of /render. A gesture moves the
// pictures on screen at once; when it rests, the server works out the new view and draws it.

/** A magnification about the top left corner, then a move. @typedef {{by: number, right: number, down: number}} Move */
/** @typedef {{center: string, span: string, anchor: [string, number] | null, precision: string, julia: string | null, look: string | null, looks: string[], palettes: string[]}} View */

/** @type {Move} */
const STILL = { by: 1, right: 0, down: 0 };
/** Milliseconds for which a gesture must rest before a picture is asked for. */
const REST = 90;
/** A coarse picture's width and height are the full one's divided by this factor. */
const COARSE = 6;

/** @type {(id: string) => HTMLInputElement} */
const element = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
/** @type {HTMLElement[]} */
const [stage, statusLine] = [element("stage"), element("status")];
const controls = ["look", "palette", "iter", "supersample", "mapping", "pattern", "interior"].map(element);

let scene = new URLSearchParams();
/** What the server chose for the last picture. It keeps the next one steady, and is empty after a jump. */
let previous = "";
/** The gesture that `scene` does not have yet. */
let pending = STILL;
/** The pictures on screen, and how each has been moved. @type {Map<HTMLImageElement, Move>} */
const pictures = new Map();
/** @type {Map<number, {x: number, y: number}>} */
const pointers = new Map();
let request = new AbortController();
let timer = 0;
let cursor = { x: innerWidth / 2, y: innerHeight / 2 };
let isJulia = false;
let isPreviewing = false;
/** The scene from which the Julia set on screen was picked. @type {URLSearchParams | null} */
let pickedFrom = null;

/** @type {(first: Move, then: Move) => Move} */
const combine = (first, then) => ({
  by: first.by * then.by,
  right: first.right * then.by + then.right,
  down: first.down * then.by + then.down,
});

/** @type {(text: string, isError?: boolean) => void} */
function tell(text, isError = false) {
  statusLine.textContent = text;
  statusLine.classList.toggle("error", isError);
}

/** @type {(route: string, extra: Record<string, string | number>) => string} */
function address(route, extra) {
  const query = new URLSearchParams(scene);
  for (const [key, value] of Object.entries(extra)) query.set(key, String(value));
  return `${route}?${query}`;
}

/** The parameter that hands the last picture's choices back to the server. @type {() => Record<string, string>} */
const steady = () => (previous ? { previous } : {});

/** Writes the scene and the server's choices into the page's address. @type {() => void} */
function writeAddress() {
  history.replaceState(null, "", `#${address("", steady()).slice(1).replaceAll("%2C", ",")}`);
}

/** @type {(url: string, signal: AbortSignal) => Promise<Response>} */
async function get(url, signal) {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** Puts a picture over the others, or under them, and returns its iteration limit. @type {(url: string, signal: AbortSignal, isFull: boolean) => Promise<string | null>} */
async function show(url, signal, isFull) {
  const [picture, response] = [new Image(), await get(url, signal)];
  picture.src = URL.createObjectURL(await response.blob());
  await picture.decode().finally(() => URL.revokeObjectURL(picture.src));
  signal.throwIfAborted();
  for (const [old, move] of pictures) {
    if (isFull || move.by > COARSE || old.className === "coarse") {
      old.remove();
      pictures.delete(old);
    }
  }
  picture.className = isFull ? "full" : "coarse";
  pictures.set(picture, STILL);
  stage.prepend(picture);
  previous = response.headers.get("Mandel-Choices") ?? "";
  writeAddress();
  return response.headers.get("Mandel-Iterations");
}

/** @type {(signal: AbortSignal) => Promise<void>} */
async function draw(signal) {
  const [width, height] = [innerWidth, innerHeight];
  // A fresh page shows the whole height of the server's scene.
  const fit = scene.has("power") || /\d/.test(scene.get("julia") ?? "") ? 1 : Math.min(1, (4 / 3) * (height / width));
  const opening = { by: fit, right: (width * (1 - fit)) / 2, down: (height * (1 - fit)) / 2 };
  const move = scene.has("span") || scene.has("zoom") ? pending : combine(opening, pending);
  /** @type {View} */
  const view = await (await get(address("navigate", { size: `${width}x${height}`, ...move }), signal)).json();
  signal.throwIfAborted();
  if (move !== STILL || !scene.has("span")) {
    scene.delete("zoom");
    scene.set("center", view.center);
    scene.set("span", view.span);
    for (const [index, key] of ["anchor", "anchor_bits"].entries()) {
      if (view.anchor) scene.set(key, String(view.anchor[index]));
      else scene.delete(key);
    }
  }
  pending = STILL;
  isJulia = view.julia !== null;
  if (isJulia) element("preview").hidden = true;
  writeAddress();
  for (const [id, names] of Object.entries({ look: view.looks, palette: view.palettes })) {
    if (element(id).childElementCount === 1) element(id).append(...names.map((name) => new Option(name)));
  }
  for (const control of controls) control.value = scene.get(control.id) ?? "";

  // What the address leaves open is found from the view.
  const open = { iter: scene.get("iter") ?? "auto", ...(view.look ? { look: "best" } : {}) };
  /** @type {(scale: number) => string} */
  const size = (scale) => `${Math.ceil(width * scale)}x${Math.ceil(height * scale)}`;
  /** @type {() => string} */
  const full = () => address("render", { ...open, ...steady(), size: size(Math.min(devicePixelRatio, 2)) });
  element("download").setAttribute("href", full());
  const parts = view.center.split(",").map((part) => (part.length > 26 ? `${part.slice(0, 14)}…${part.slice(-10)}` : part));
  const place = `${parts.join(", ")} · span ${view.span.replace(/(\.\d{4})\d+(?=e)/, "$1")} · ${view.precision}`;
  tell(`${place} · computing…`);
  const start = performance.now();
  await show(address("render", { ...open, ...steady(), size: size(1 / COARSE), supersample: 1 }), signal, false);
  element("download").setAttribute("href", full());
  const limit = await show(full(), signal, true);
  element("iter").placeholder = scene.has("iter") ? "auto" : `auto: ${limit}`;
  tell(`${place} · ${Math.round(performance.now() - start)} ms`);
}

/** Drops the request under way, which cancels its work on the server, and makes a new one. @type {(delay?: number) => void} */
function redraw(delay = 0) {
  request.abort();
  request = new AbortController();
  const { signal } = request;
  clearTimeout(timer);
  timer = window.setTimeout(() => draw(signal).catch((error) => signal.aborted || tell(error.message, true)), delay);
}

/** Magnifies about a point, then moves. @type {(x: number, y: number, by: number, right?: number, down?: number) => void} */
function gesture(x, y, by, right = 0, down = 0) {
  const move = { by, right: x * (1 - by) + right, down: y * (1 - by) + down };
  pending = combine(pending, move);
  for (const [picture, before] of pictures) {
    const now = combine(before, move);
    pictures.set(picture, now);
    picture.style.transform = `translate(${now.right}px, ${now.down}px) scale(${now.by})`;
  }
  redraw(REST);
}

/** The middle of the pointers that are down, and how far apart the first two are. @type {() => {x: number, y: number, apart: number}} */
function grip() {
  const [a, b = a] = pointers.values();
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, apart: Math.hypot(a.x - b.x, a.y - b.y) || 1 };
}

/** The point of the plane under the cursor. @type {() => Promise<string>} */
async function pointed() {
  const move = combine(pending, { by: 1, right: innerWidth / 2 - cursor.x, down: innerHeight / 2 - cursor.y });
  const response = await get(address("navigate", { size: `${innerWidth}x${innerHeight}`, ...move }), request.signal);
  return /** @type {View} */ (await response.json()).center;
}

/** Draws the Julia set of the point under the cursor, and again until that has come to rest. @type {() => Promise<void>} */
async function preview() {
  const picture = /** @type {HTMLImageElement} */ (document.getElementById("julia"));
  for (let drawn; drawn !== cursor && !isJulia; ) {
    drawn = cursor;
    const query = new URLSearchParams({ julia: await pointed(), size: "160x120", iter: "300", supersample: "1" });
    for (const key of ["power", "palette"].filter((key) => scene.has(key))) query.set(key, scene.get(key) ?? "");
    picture.src = `render?${query}`;
    await picture.decode();
    element("preview").hidden = isJulia;
  }
}

/** Goes to the Julia set of the point under the cursor, or back from one. @type {() => Promise<void>} */
async function switchJulia() {
  const [julia, from] = [isJulia ? "off" : await pointed(), new URLSearchParams(scene)];
  for (const key of ["center", "span", "zoom", "anchor", "anchor_bits", "fit"]) scene.delete(key);
  scene.set("julia", julia);
  [scene, pickedFrom] = isJulia ? [pickedFrom ?? scene, null] : [scene, from];
  [pending, isJulia, previous] = [STILL, !isJulia, ""];
  redraw();
}

/** Goes to the minibrot near the cursor. Any gesture meanwhile ends the search. @type {() => Promise<void>} */
async function findMinibrot() {
  const { signal } = request;
  tell("Looking for a minibrot…");
  const response = await get(address("find", { size: `${innerWidth}x${innerHeight}`, ...cursor }), signal);
  /** @type {{re: string, im: string, span: string}} */
  const { re, im, span } = await response.json();
  for (const key of ["zoom", "anchor", "anchor_bits", "fit", "iter"]) scene.delete(key);
  scene.set("center", `${re},${im}`);
  scene.set("span", span);
  previous = "";
  redraw();
}

/** @type {() => void} */
function readAddress() {
  pickedFrom = null;
  scene = new URLSearchParams(location.hash.slice(1));
  // An address that was edited by hand still has the choices for the view before.
  const recorded = scene.get("previous") ?? "";
  previous = recorded === previous ? "" : recorded;
  scene.delete("previous");
  const limit = scene.get("iterations");
  if (limit) scene.set("iter", limit);
  scene.delete("iterations");
  pending = STILL;
  redraw();
}

stage.addEventListener("pointerdown", (event) => {
  stage.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
});
stage.addEventListener("pointermove", (event) => {
  cursor = { x: event.clientX, y: event.clientY };
  if (!pointers.has(event.pointerId)) {
    if (isPreviewing) return;
    isPreviewing = true;
    // A preview that fails, as under a full queue, is not worth a message.
    preview().catch(() => (element("preview").hidden = true)).finally(() => (isPreviewing = false));
    return;
  }
  const from = grip();
  pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
  const to = grip();
  gesture(from.x, from.y, to.apart / from.apart, to.x - from.x, to.y - from.y);
});
stage.addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
stage.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
stage.addEventListener("dblclick", (event) => gesture(event.clientX, event.clientY, 2));
stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  // Wheels count in lines or pixels, and a pinch on a touchpad comes as a fine wheel with Ctrl.
  const notches = event.deltaY / (event.deltaMode ? 3 : event.ctrlKey ? 25 : 100);
  gesture(event.clientX, event.clientY, 1.25 ** -notches);
}, { passive: false });
element("in").onclick = () => gesture(innerWidth / 2, innerHeight / 2, 2);
element("out").onclick = () => gesture(innerWidth / 2, innerHeight / 2, 0.5);
element("reset").onclick = () => (location.hash = "");
for (const control of controls) {
  control.onchange = () => {
    if (control.value) scene.set(control.id, control.value);
    else scene.delete(control.id);
    // Whatever the user leaves to the server again is chosen afresh.
    if (!control.value && ["look", "iter", "mapping"].includes(control.id)) previous = "";
    redraw();
  };
}
onkeydown = (event) => {
  const isPlain = !(event.ctrlKey || event.metaKey || event.altKey || event.repeat);
  const action = { j: switchJulia, f: findMinibrot }[event.key.toLowerCase()];
  if (isPlain) action?.().catch((error) => error.name === "AbortError" || tell(error.message, true));
};
onresize = () => redraw(REST);
onhashchange = readAddress;
readAddress();
