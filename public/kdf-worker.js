// Runs the app's own Argon2id away from the page, which would otherwise freeze.

import init, { derive_key as deriveKey } from "./wallet.js";

addEventListener("message", async (/** @type {MessageEvent<{ kdf: string, password: string }>} */ { data }) => {
  try {
    await init();
    postMessage(deriveKey(data.kdf, data.password.normalize("NFKC")));
  } catch {
    postMessage(undefined);
  }
});
