// Browser features that take a few lines here and many through `web-sys`. `app/src/browser` declares them.

/**
 * The worker ends with its job, which frees Argon2id's 64 MiB and the password.
 * @param {string} kdf
 * @param {string} password
 * @returns {Promise<Uint8Array | undefined>}
 */
export function deriveInWorker(kdf, password) {
  const worker = new Worker(new URL("./kdf-worker.js", import.meta.url), { type: "module" });
  /** @type {Promise<Uint8Array | undefined>} */
  const key = new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = reject;
    worker.postMessage({ kdf, password });
  });
  return key.finally(() => worker.terminate());
}

/** @param {string} text */
export async function copyText(text) {
  await navigator.clipboard.writeText(text);
}

/**
 * @param {string} name
 * @param {string} type
 * @param {Uint8Array<ArrayBuffer>} bytes
 */
export function saveFile(name, type, bytes) {
  const href = URL.createObjectURL(new Blob([bytes], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Focuses the first match once the page has been drawn.
 * @param {string} selector
 */
export function focusSoon(selector) {
  requestAnimationFrame(() => /** @type {HTMLElement | null} */ (document.querySelector(selector))?.focus());
}

/** @param {number} milliseconds */
export const timeoutSignal = (milliseconds) => AbortSignal.timeout(milliseconds);
