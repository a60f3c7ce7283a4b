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
    worker.postMessage({ mode: document.body.dataset.mode, kdf, password });
  });
  return key.finally(() => worker.terminate());
}

/** @param {string} text */
export async function copyText(text) {
  await navigator.clipboard.writeText(text);
}

/**
 * An address for `parts`, which a browser may keep on disk.
 * @param {BlobPart[]} parts
 * @param {string} type
 */
export const addressOf = (parts, type) => URL.createObjectURL(new Blob(parts, { type }));

/** @param {Uint8Array<ArrayBuffer>} bytes */
export const blobOf = (bytes) => new Blob([bytes]);

/**
 * @param {string} download
 * @param {string} href
 */
export const saveAddress = (download, href) => Object.assign(document.createElement("a"), { href, download }).click();

/**
 * @param {string} name
 * @param {string} type
 * @param {Uint8Array<ArrayBuffer>} bytes
 */
export function saveFile(name, type, bytes) {
  const href = addressOf([bytes], type);
  saveAddress(name, href);
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Posts `body` if the page is closed before the function that this gives is called.
 * @param {string} url
 * @param {string} token
 * @param {string} body
 */
export function postOnLeaving(url, token, body) {
  const post = () => fetch(url, { method: "POST", keepalive: true, headers: { authorization: `Bearer ${token}` }, body });
  addEventListener("pagehide", post);
  return () => removeEventListener("pagehide", post);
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
