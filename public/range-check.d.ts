// What wasm-bindgen makes of `verifier/range/src/bin/range-check.rs`.
export default function init(): Promise<unknown>;
export class RangeChecker {
  static prepare(): RangeChecker;
  verify(relation: Uint8Array, proof: Uint8Array): boolean;
}
