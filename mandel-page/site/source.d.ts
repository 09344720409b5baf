// Where the page gets its pixels and its arithmetic from. `source.js` beside this file asks `mandel serve`; the static
// page has one in its place that asks the JavaScript package. A refusal is an `Error` with the library's message, and
// a call that is aborted rejects with the reason of its signal.

/** The keys of a scene, as in the query of `/render`, and the parameters of the call. */
export type Query = Record<string, string>;

export interface Options {
  signal?: AbortSignal;
  /** A source that knows its progress calls this. The rows of `image` that are not drawn yet are transparent. */
  onProgress?: (progress: { fraction: number; image?: ImageData }) => void;
}

export interface View {
  center: string;
  span: string;
  /** The point and the bits of a deep view's reference orbit. */
  anchor: [string, number] | null;
  precision: string;
  julia: string | null;
  /** It is null if the user has chosen any part of the colouring. */
  look: string | null;
  looks: string[];
  palettes: string[];
}

export interface Picture {
  image: ImageBitmap;
  /** The iteration limit that was used. */
  iterations: string;
  /** What was chosen for the picture. Passed as `previous` with a view nearby, it keeps the colours steady. */
  choices: string;
}

/** Where the pixels are computed, in a few words for the user. */
export function describe(): Promise<string>;

/** The view after the picture is magnified `by` about its top left corner, and then moved `right` and `down`. */
export function navigate(query: Query, options?: Options): Promise<View>;

/** A picture for the screen. Where exact arithmetic is slow, it may differ in chaotic pixels from that of `download`. */
export function render(query: Query, options?: Options): Promise<Picture>;

/** A PNG file that holds its scene. */
export function download(query: Query, options?: Options): Promise<Blob>;

/** The minibrot near the pixel `x`, `y`, or else that of the lowest period in the view, and the span that frames it. */
export function find(query: Query, options?: Options): Promise<{ period: number; re: string; im: string; span: string }>;

/** The keys of the scene in a scene file, a picture or another program's location, and what of it is not supported. */
export function open(file: Blob, options?: Options): Promise<{ keys: Query; warnings: string[] }>;
