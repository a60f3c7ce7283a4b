// What wasm-bindgen makes of `verifier/page/src/main.rs`.
export default function init(): Promise<unknown>;
export function check(
  bundle: Uint8Array | undefined,
  bundleUrl: string,
  pageUrl: string,
  operator: string,
  demo: boolean,
  utcOffsetMinutes: number,
): string[];
