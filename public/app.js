// Starts the app, which is all in `app/`.

try {
  // Whatever has this also has the workers and the locks that a wallet needs later, when it would be too late to say so.
  if (!CSS.supports("selector(:has(a))")) throw new Error("this browser is too old");
  /** @type {import("./wallet.js")} */
  const app = await import(`./${document.body.dataset.mode}.js`);
  await app.default();
  app.start();
} catch (cause) {
  document.getElementById("not-loaded")?.classList.remove("late");
  console.error(cause);
}
