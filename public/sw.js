// Serves the wallet from what `offline.js` kept, when the network cannot. It knows no version, so it is never out of date.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const home = worker.registration.scope;
const NETWORK_TIMEOUT_MILLISECONDS = 4000;

async function keptPage() {
  for (const cacheName of (await caches.keys()).reverse()) {
    const page = await caches.match(home, { cacheName, ignoreVary: true });
    if (page) return page;
  }
  return undefined;
}

/**
 * The network comes first, so a new version is used as soon as it is there.
 * @param {Request} request
 */
async function walletPage(request) {
  const kept = await keptPage();
  if (!kept) return fetch(request);
  const fresh = fetch(request).then((response) => (response.status >= 500 ? kept : response), () => kept);
  /** @type {Promise<Response>} */
  const late = new Promise((resolve) => setTimeout(resolve, NETWORK_TIMEOUT_MILLISECONDS, kept));
  return Promise.race([fresh, late]);
}

worker.addEventListener("install", () => worker.skipWaiting());
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));

// Anything else, above all a consumer page or a bundle, is never served from here.
worker.addEventListener("fetch", (event) => {
  const { request } = event;
  const url = request.url.split("?")[0] ?? "";
  if (request.mode === "navigate" && (url === home || url.startsWith(`${home}wallet/`))) {
    event.respondWith(walletPage(request));
  } else if (url.startsWith(`${home}assets/`)) {
    event.respondWith(caches.match(request, { ignoreVary: true }).then((kept) => kept ?? fetch(request)));
  }
});
