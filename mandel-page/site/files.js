// Taking a view out of the page, as a link or a picture, and bringing one in from a file.

import { element, field, make, showPanel } from "./dom.js";
import { TRAVEL, here, jump, locate, pictureQuery } from "./journey.js";
import { messageOf, notify, runTask } from "./notices.js";
import { fromFile, toHash } from "./scene.js";
import * as source from "./source.js";
import { stage } from "./stage.js";

/** Milliseconds for which a download's address stays valid. Safari reads it only once the user has agreed. */
const DOWNLOAD_TIME = 60_000;

/** @type {(file: File | undefined) => void} */
function open(file) {
  if (!file) return;
  showPanel(null);
  runTask(TRAVEL, `Opening ${file.name}…`, async (options) => {
    const { keys, warnings } = await source.open(file, options).catch((error) => {
      throw new Error(`Cannot open ${file.name}. ${messageOf(error)}`);
    });
    options.signal.throwIfAborted();
    const [width, height] = (keys.size ?? "4x3").split("x").map(Number);
    jump(fromFile(keys), { isLimitFromFile: /^\d/.test(keys.iterations ?? "") }, width / height);
    if (warnings.length) notify("file", "warning", [`Opened ${file.name}, with warnings:`, ...warnings].join("\n• "));
    else notify("file", "note", `Opened ${file.name}.`);
  });
}

element("open").onclick = () => field("file").click();
field("file").onchange = () => {
  open(field("file").files?.[0]);
  // The same file can then be chosen again.
  field("file").value = "";
};
ondragover = (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  element("drop").hidden = false;
};
element("drop").ondragleave = element("drop").onclick = () => (element("drop").hidden = true);
ondrop = (event) => {
  element("drop").hidden = true;
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  open(event.dataTransfer.files[0]);
};

element("save").onclick = () => runTask("save", "Saving the picture…", async (options) => {
  const { scene, view } = await locate(options.signal);
  const scale = Number(field("save-size").value) / Math.max(stage.clientWidth, stage.clientHeight);
  const png = await source.download(pictureQuery(scene, view, scale || undefined), options);
  options.signal.throwIfAborted();
  const link = make("a", { href: URL.createObjectURL(png), download: view.julia ? "julia.png" : "mandelbrot.png" });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_TIME);
  notify("save", "note", "The picture holds its scene. Open it here to return to this view.");
});

element("share").onclick = async () => {
  const url = new URL(toHash(here.scene), location.href).href;
  try {
    if (navigator.share && matchMedia("(pointer: coarse)").matches) return await navigator.share({ url });
    await navigator.clipboard.writeText(url);
    notify("share", "note", "The link to this view is copied.");
  } catch (error) {
    if (error instanceof DOMException && error.name === "AbortError") return;
    // A page that is not served over HTTPS has no clipboard.
    const link = make("input", { value: url, readOnly: true, ariaLabel: "Link to this view" });
    notify("share", "warning", "Copy this link:", link);
    link.select();
  }
};
