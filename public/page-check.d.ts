// What wasm-bindgen makes of `app/src/bin/page-check.rs`.
export default function init(): Promise<unknown>;
export class Shopper {
  constructor(language: string, words: string);
  check(bundle: Uint8Array | undefined, bundleUrl: string, pageUrl: string, operator: string, demo: boolean, pack: string): string[];
}
