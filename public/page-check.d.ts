// What wasm-bindgen makes of `app/src/bin/page-check.rs`.
import type { RangeChecker } from "./range-check.js";

export default function init(): Promise<unknown>;
export class Shopper {
  constructor(language: string, words: string);
  check(bundle: Uint8Array | undefined, ranges: RangeChecker | undefined, bundleUrl: string, pageUrl: string, operator: string, demo: boolean, pack: string): string[];
}
