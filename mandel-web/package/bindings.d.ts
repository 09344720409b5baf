// The types of `bindings.js`, which wasm-bindgen generates from `src/`.

export function initSync(options: { module: WebAssembly.Module }): unknown;
export function measure(query: string[]): string;
export function navigate(query: string[]): string;
export function find(query: string[]): string;
export function open(file: Uint8Array): string;

export class Picture {
  constructor(query: string[], previous: string | undefined, isExact: boolean);
  describe(): string;
  band(top: number, rows: number): Uint8Array;
  png(rgba: Uint8Array): Uint8Array;
  free(): void;
}
