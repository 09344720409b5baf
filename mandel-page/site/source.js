// The source of pixels that asks `mandel serve`. `source.d.ts` says what each function does.

/** @import * as Contract from "./source.js" */

/** @type {(route: string, query: Contract.Query, init: RequestInit) => Promise<Response>} */
async function ask(route, query, init) {
  const response = await fetch(`${route}?${new URLSearchParams(query)}`, init).catch(() => {
    init.signal?.throwIfAborted();
    throw new Error("The server does not answer. Check that it is still running.");
  });
  if (!response.ok) throw new Error((await response.text()) || `The server answered with status ${response.status}.`);
  return response;
}

/** @type {typeof Contract} */
const server = {
  describe: async () => "on the server",
  navigate: async (query, { signal } = {}) => (await ask("navigate", query, { signal })).json(),
  async render(query, { signal } = {}) {
    const response = await ask("render", query, { signal });
    const image = await createImageBitmap(await response.blob());
    signal?.throwIfAborted();
    const header = (/** @type {string} */ name) => response.headers.get(name) ?? "";
    return { image, iterations: header("Mandel-Iterations"), choices: header("Mandel-Choices") };
  },
  download: async (query, { signal } = {}) => (await ask("render", query, { signal })).blob(),
  find: async (query, { signal } = {}) => (await ask("find", query, { signal })).json(),
  open: async (file, { signal } = {}) => (await ask("open", {}, { method: "POST", body: file, signal })).json(),
};

export const { describe, navigate, render, download, find, open } = server;
