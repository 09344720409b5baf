// Sharing workers among jobs. The workers share no memory, so each has its own instance of the module.

import { loadModule } from "./module.js";
import { toQuery } from "./query.js";

/** The most workers by default. Each keeps reference orbits of its own, so more would cost much memory. */
const DEFAULT_MOST_WORKERS = 16;
const MOST_WORKERS = 256;
/**
 * Without shared memory, a call can be stopped only by ending its worker, which loses the worker's reference orbits. So
 * a call that nobody wants any more is given this many milliseconds to end by itself.
 */
const GRACE = 250;

/**
 * Work that is done in turns, each of which is one call to one worker.
 * @template T
 * @typedef {object} Job
 * @property {() => boolean} hasTurn Whether another worker could do a turn now.
 * @property {(member: Member, hasEnded: () => boolean) => Promise<T | undefined>} turn Does one, and returns the result if that ends the job.
 */

/** A job that has not ended. @typedef {{ job: Job<any>, isQuestion: boolean, resolve: (result: any) => void, reject: (reason: unknown) => void }} Order */

/** A worker of the pool, which takes one call at a time. */
export class Member {
  /** The job of its present or last turn. @type {Order | null} */
  order = null;
  isBusy = false;
  isAlive = true;
  /** The timer that ends it, if its call is no longer wanted. */
  timer = 0;
  #worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  /** @type {{ resolve: (value: any) => void, reject: (error: Error) => void } | undefined} */
  #caller;

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#worker.onmessage = ({ data }) =>
      "refusal" in data ? this.#caller?.reject(new Error(data.refusal)) : this.#caller?.resolve(data.value);
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.end(event.message ? `it may have run out of memory (${event.message})` : "its script did not load");
    };
    this.#worker.postMessage(module);
  }

  /** Calls a function of `worker.js`. @type {(name: string, ...parameters: unknown[]) => Promise<any>} */
  call(name, ...parameters) {
    return new Promise((resolve, reject) => {
      this.#caller = { resolve, reject };
      this.#worker.postMessage([name, ...parameters]);
    });
  }

  /** @param {string} reason */
  end(reason) {
    this.isAlive = false;
    this.#worker.terminate();
    this.#caller?.reject(new Error(`a worker of mandel stopped: ${reason}`));
  }
}

export class Pool {
  /** @type {Member[]} */
  #members = [];
  /** The oldest comes first. @type {Set<Order>} */
  #orders = new Set();
  /** @type {WebAssembly.Module | undefined} */
  #module;
  /** Why the pool takes no more jobs. @type {Error | undefined} */
  #failure;

  /** @param {number} size The most workers. They are started as they are needed. */
  constructor(size = Math.min(navigator.hardwareConcurrency || 1, DEFAULT_MOST_WORKERS)) {
    if (!Number.isInteger(size) || size < 1 || size > MOST_WORKERS) {
      throw new RangeError(`invalid number of workers \`${size}\`: must be a whole number from 1 to ${MOST_WORKERS}`);
    }
    /** @readonly */
    this.size = size;
    loadModule().then(
      (module) => {
        this.#module = module;
        this.#dispatch();
      },
      (error) => this.close(error),
    );
  }

  /**
   * @template T
   * @param {Job<T>} job
   * @param {AbortSignal} [signal]
   * @param {boolean} [isQuestion] Whether it goes before the pictures.
   * @returns {Promise<T>}
   */
  async run(job, signal, isQuestion = false) {
    if (this.#failure) throw this.#failure;
    signal?.throwIfAborted();
    /** @type {Order} */
    const order = { job, isQuestion, resolve: () => {}, reject: () => {} };
    const abort = () => this.#end(order, order.reject, signal?.reason);
    signal?.addEventListener("abort", abort);
    this.#orders.add(order);
    // Jobs that are started together should share the workers from the first turn on.
    queueMicrotask(() => this.#dispatch());
    return new Promise((resolve, reject) => Object.assign(order, { resolve, reject })).finally(() =>
      signal?.removeEventListener("abort", abort),
    );
  }

  /** Has one worker make one call. @type {(name: string, parameters: unknown[], signal?: AbortSignal) => Promise<any>} */
  once(name, parameters, signal) {
    let isTaken = false;
    /** @type {(member: Member) => Promise<any>} */
    const turn = (member) => {
      isTaken = true;
      return member.call(name, ...parameters);
    };
    return this.run({ hasTurn: () => !isTaken, turn }, signal, true);
  }

  /** Asks a question about a scene. @type {(name: "measure" | "navigate" | "find", query: object, signal?: AbortSignal) => Promise<any>} */
  async ask(name, query, signal) {
    return this.once(name, [toQuery(query)], signal);
  }

  /** @type {(file: Blob, signal?: AbortSignal) => Promise<{ keys: Record<string, string>, warnings: string[] }>} */
  async open(file, signal) {
    const MOST_MEBIBYTES = 1024;
    if (file.size > MOST_MEBIBYTES * 2 ** 20) throw new Error(`the file is larger than ${MOST_MEBIBYTES} MiB`);
    return this.once("open", [new Uint8Array(await file.arrayBuffer())], signal);
  }

  /** @param {Error} [failure] */
  close(failure = new Error("this Mandel is closed")) {
    this.#failure ??= failure;
    for (const order of this.#orders) this.#end(order, order.reject, failure);
    for (const member of this.#members) member.end(failure.message);
  }

  /** Gives a turn to every idle worker, and starts more workers while there are turns for them. */
  #dispatch() {
    this.#members = this.#members.filter((member) => member.isAlive);
    while (this.#module) {
      const idle = this.#members.find((member) => !member.isBusy);
      const order = idle || this.#members.length < this.size ? this.#nextOrder(idle) : undefined;
      if (!order) return;
      try {
        this.#takeTurn(idle ?? this.#start(this.#module), order);
      } catch (cause) {
        this.close(new Error(`cannot start a worker of mandel: ${/** @type {Error} */ (cause).message}`, { cause }));
      }
    }
  }

  /** @type {(module: WebAssembly.Module) => Member} */
  #start(module) {
    const member = new Member(module);
    this.#members.push(member);
    return member;
  }

  /**
   * The job whose turn it is: a question, or else the picture with the fewest workers. Among equals a worker stays with
   * its last picture, which it has settled, or else takes the oldest.
   * @type {(member?: Member) => Order | undefined}
   */
  #nextOrder(member) {
    /** @type {(order: Order) => number} */
    const rank = (order) => {
      const workers = this.#members.filter((other) => other.isBusy && other.order === order).length;
      return order.isQuestion ? -1 : 2 * workers + (order === member?.order ? 0 : 1);
    };
    const waiting = [...this.#orders].filter((order) => order.job.hasTurn());
    return waiting.sort((a, b) => rank(a) - rank(b))[0];
  }

  /** @type {(member: Member, order: Order) => Promise<void>} */
  async #takeTurn(member, order) {
    [member.isBusy, member.order] = [true, order];
    try {
      const result = await order.job.turn(member, () => !this.#orders.has(order));
      if (result !== undefined) this.#end(order, order.resolve, result);
    } catch (error) {
      this.#end(order, order.reject, error);
    }
    clearTimeout(member.timer);
    member.isBusy = false;
    if (!this.#orders.has(order)) member.order = null;
    this.#dispatch();
  }

  /** Ends a job by calling `settle` with `outcome`, unless it has ended. @type {(order: Order, settle: (outcome: any) => void, outcome: unknown) => void} */
  #end(order, settle, outcome) {
    if (!this.#orders.delete(order)) return;
    settle(outcome);
    for (const member of this.#members.filter((member) => member.order === order)) {
      if (member.isBusy) member.timer = self.setTimeout(() => member.end("its call was not wanted any more"), GRACE);
      else member.order = null;
    }
  }
}
