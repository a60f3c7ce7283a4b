// Starts the app, which is all in `app/`.

try {
  /** @type {import("./wallet.js")} */
  const app = await import(`./${document.body.dataset.mode}.js`);
  await app.default();
  app.start();
} catch (cause) {
  document.getElementById("not-loaded")?.removeAttribute("hidden");
  throw cause;
}
