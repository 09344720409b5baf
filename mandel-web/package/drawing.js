// Drawing a picture in bands, on all workers of a pool.
//
// The result of settling a scene depends on the scene alone. So every worker settles it for itself, side by side, which
// also gives each the reference orbit that its bands need. After that, a worker that is free takes the next rows.

import { toQuery } from "./query.js";

/** @import { Job, Member, Pool } from "./pool.js" */
/** @import { Options, Scene } from "./index.js" */

/**
 * What `Picture::describe` tells of a settled scene.
 * @typedef {{ width: number, height: number, leastRows: number, surveysEachBand: boolean, iterations: string, choices: string, warnings: string[] }} Facts
 */

/** The milliseconds that a band should take: short enough to stop soon, and long enough to repay its messages. */
const BAND_TIME = 40;
/** About the pixels in a worker's first band, and the most by which the next can be larger. */
const FIRST_BAND_PIXELS = 8192;
const MOST_GROWTH = 4;
/** A band is a multiple of this many rows if it can be, and no shorter for the sake of sharing. */
const ROW_STEP = 8;

/** @implements {Job<Facts & { image: ImageData }>} */
class Drawing {
  /** It is known once any worker has settled the scene. @type {(Facts & { image: ImageData }) | undefined} */
  #picture;
  /** The rows for the next band of each worker that has settled the scene. @type {Map<Member, number>} */
  #bandRows = new Map();
  #takenRows = 0;
  #finishedRows = 0;

  /** @param {object} request @param {number} workers @param {Options} options */
  constructor(request, workers, options) {
    this.request = request;
    this.workers = workers;
    this.options = options;
  }

  hasTurn() {
    return !this.#picture || this.#takenRows < this.#picture.height;
  }

  /** @param {Member} member @param {() => boolean} hasEnded */
  async turn(member, hasEnded) {
    const [picture, wanted] = [this.#picture, this.#bandRows.get(member)];
    if (!picture || !wanted) return this.#settle(member);

    const [top, rows, start] = [this.#takenRows, this.#rowsFor(picture, wanted), performance.now()];
    this.#takenRows += rows;
    picture.image.data.set(await member.call("band", this.request, top, rows), 4 * picture.width * top);
    const growth = Math.min(BAND_TIME / (performance.now() - start), MOST_GROWTH);
    this.#bandRows.set(member, Math.ceil(rows * growth));
    this.#finishedRows += rows;
    if (!hasEnded()) this.options.onProgress?.({ fraction: this.#finishedRows / picture.height, image: picture.image });
    return this.#finishedRows === picture.height ? picture : undefined;
  }

  /** @type {(member: Member) => Promise<undefined>} */
  async #settle(member) {
    /** @type {Facts} */
    const facts = await member.call("settle", this.request);
    if (!this.#picture) for (const warning of facts.warnings) console.warn(`mandel: ${warning}`);
    this.#picture ??= { ...facts, image: new ImageData(facts.width, facts.height) };
    this.#bandRows.set(member, Math.ceil(FIRST_BAND_PIXELS / facts.width));
  }

  /** The rows of the next band, for a worker that would like `wanted`. @type {(picture: Facts, wanted: number) => number} */
  #rowsFor({ height, leastRows, surveysEachBand }, wanted) {
    const left = height - this.#takenRows;
    if (surveysEachBand) return Math.min(left, Math.ceil(height / this.workers));
    // The bands shrink towards the end, so that the workers finish together.
    const share = this.workers === 1 ? left : Math.max(left / (2 * this.workers), ROW_STEP);
    const rows = Math.max(Math.floor(Math.min(wanted, share)), leastRows);
    return Math.min(left, rows > ROW_STEP ? rows - (rows % Math.max(ROW_STEP, leastRows)) : rows);
  }
}

/**
 * `previous` is the `choices` of a picture nearby, after which the limit and the colours stay steady.
 * @type {(pool: Pool, scene: Scene, options?: Options & { exact?: boolean }, previous?: string) => Promise<Facts & { image: ImageData }>}
 */
export async function drawPicture(pool, scene, options = {}, previous) {
  const request = { query: toQuery(scene), previous, exact: options.exact !== false };
  return pool.run(new Drawing(request, pool.size, options), options.signal);
}

/** @type {(pool: Pool, scene: Scene, options?: Options, previous?: string) => Promise<Blob>} */
export async function makePng(pool, scene, options = {}, previous) {
  const [request, signal] = [{ query: toQuery(scene), previous, exact: true }, options.signal];
  const { image } = await pool.run(new Drawing(request, pool.size, options), signal);
  return new Blob([await pool.once("png", [request, image.data], signal)], { type: "image/png" });
}
