// What wasm-bindgen makes of `app/src/bin/wallet.rs`.
export default function init(): Promise<unknown>;
export function start(): void;
export function derive_key(kdf: string, password: string): Uint8Array | undefined;
