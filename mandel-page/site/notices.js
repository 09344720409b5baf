// Messages over the picture, and work that the user can cancel. Each topic shows its latest message only.

import { element, make } from "./dom.js";

/** @import { Options } from "./source.js" */

/** Milliseconds for which a note stays. Warnings and errors stay until they are closed or no longer hold. */
const NOTE_TIME = 5000;

/** @type {Map<string, HTMLElement>} */
const notices = new Map();
/** @type {Map<string, AbortController>} */
const tasks = new Map();

/** Removes the topic's message, and cancels its work. @type {(topic: string) => void} */
export function dismiss(topic) {
  notices.get(topic)?.remove();
  tasks.get(topic)?.abort();
}

/** @type {(topic: string, kind: "note" | "warning" | "error" | "task", text: string, ...extras: HTMLElement[]) => HTMLElement} */
export function notify(topic, kind, text, ...extras) {
  const notice = make("div", { className: `notice ${kind}` }, make("p", {}, text), ...extras);
  if (kind === "error") notice.setAttribute("role", "alert");
  if (kind === "note") setTimeout(() => notice.remove(), NOTE_TIME);
  else notice.append(make("button", { onclick: () => dismiss(topic) }, kind === "task" ? "Cancel" : "Close"));
  notices.get(topic)?.remove();
  notices.set(topic, notice);
  element("notices").append(notice);
  return notice;
}

/** @type {(error: unknown) => string} */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error)).replace(/^./, (first) => first.toUpperCase());

/**
 * Does `work` in place of the topic's earlier work, and shows its progress and its failure.
 * @type {(topic: string, text: string, work: (options: Required<Options>) => Promise<void>) => Promise<void>}
 */
export async function runTask(topic, text, work) {
  dismiss(topic);
  const [task, bar] = [new AbortController(), make("progress", { ariaLabel: text })];
  tasks.set(topic, task);
  const notice = notify(topic, "task", text, bar);
  try {
    await work({ signal: task.signal, onProgress: ({ fraction }) => (bar.value = fraction) });
  } catch (error) {
    if (!task.signal.aborted) notify(topic, "error", messageOf(error));
  }
  notice.remove();
}
