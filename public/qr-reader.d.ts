// What wasm-bindgen makes of `app/src/bin/qr-reader.rs`.
export default function init(): Promise<unknown>;
export function read_code(width: number, rgba: Uint8Array): string | undefined;
