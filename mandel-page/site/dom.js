// Finding and making elements. Text is only ever added as text, so nothing in an address or a file can become markup.

/** @type {(id: string) => HTMLElement} */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLInputElement} */
export const field = (id) => /** @type {HTMLInputElement} */ (element(id));

/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, properties: Partial<HTMLElementTagNameMap[Tag]>, ...children: (Node | string)[]) => HTMLElementTagNameMap[Tag]} */
export function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * Gives a canvas the size and the pixels of `image`. A bitmap is used up.
 * @type {(canvas: HTMLCanvasElement, image: ImageBitmap | ImageData) => void}
 */
export function paint(canvas, image) {
  if (canvas.width !== image.width || canvas.height !== image.height) [canvas.width, canvas.height] = [image.width, image.height];
  if (image instanceof ImageData) return canvas.getContext("2d")?.putImageData(image, 0, 0);
  canvas.getContext("2d")?.drawImage(image, 0, 0);
  image.close();
}

/**
 * Shows the panel of the toolbar button `opener` and closes any other. With null it closes all.
 * @type {(opener: HTMLElement | null) => void}
 */
export function showPanel(opener) {
  for (const panel of document.querySelectorAll("dialog")) panel.close();
  for (const button of document.querySelectorAll("[aria-expanded]")) button.setAttribute("aria-expanded", String(button === opener));
  if (opener) /** @type {HTMLDialogElement} */ (element(opener.getAttribute("aria-controls") ?? "")).show();
}

/** @type {(opener: HTMLElement) => boolean} */
export const isExpanded = (opener) => opener.getAttribute("aria-expanded") === "true";
