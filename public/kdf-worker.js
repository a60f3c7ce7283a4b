// Runs the app's own Argon2id away from the page, which would otherwise freeze.

addEventListener("message", async (/** @type {MessageEvent<{ mode: string, kdf: string, password: string }>} */ { data }) => {
  try {
    /** @type {import("./wallet.js")} */
    const app = await import(`./${data.mode}.js`);
    await app.default();
    postMessage(app.derive_key(data.kdf, data.password.normalize("NFKC")));
  } catch {
    postMessage(undefined);
  }
});
