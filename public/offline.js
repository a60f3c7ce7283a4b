// Keeps this version of the wallet for `sw.js` to serve when there is no network.

// Not the QR reader: whatever is scanned needs a network anyway.
const FILES = [
  "tokens.css", "base.css", "app.css", "forms.css", "icon.svg", "app.js", "wallet.js", "wallet_bg.wasm",
  "browser.js", "kdf-worker.js", "offline.js", "passkey.js", "scan.js", "tabs.js",
];

const assets = new URL(".", import.meta.url);
const home = new URL("../..", assets).href;
const family = `sealmark ${home} `;
const own = family + assets.pathname;

async function keep() {
  await navigator.serviceWorker.register(`${home}sw.js`);
  const cache = await caches.open(own);
  const { lang } = document.documentElement;
  for (const name of [...FILES, ...(lang === "en" ? [] : [`wallet.${lang}.json`])]) {
    if (!(await cache.match(assets + name, { ignoreVary: true }))) await cache.add(assets + name);
  }
  // The wallet imports this only where its build has split it.
  const loader = await fetch(`${assets}wallet_parts.js`);
  if (loader.ok) await cache.put(loader.url, loader);
  else if (loader.status !== 404) return;
  // The page goes in last, and only if it is of this version, so a cache that has one is whole.
  const page = await fetch(home);
  if (!(await page.clone().text()).includes(assets.pathname)) return;
  await cache.put(home, page);
  for (const name of await caches.keys()) {
    if (name.startsWith(family)) await navigator.locks.request(name, { ifAvailable: true }, (unused) => unused && caches.delete(name));
  }
}

/** Without a network, HTTPS or room it does nothing, and the next start tries again. */
export function keepForOffline() {
  // Each open tab holds a lock on its version's files.
  navigator.locks?.request(own, { mode: "shared" }, () => keep().catch(() => {}).then(() => new Promise(() => {}))).catch(() => {});
}

/**
 * Keeps the screens that the wallet downloads later too, for those who work in them with no signal.
 * @param {string} name
 */
export async function keepScreens(name) {
  const { lang } = document.documentElement;
  try {
    const cache = await caches.open(own);
    for (const file of [`split_${name}.wasm`, ...(lang === "en" ? [] : [`${name}.${lang}.json`])]) {
      if (!(await cache.match(assets + file, { ignoreVary: true }))) await cache.add(assets + file);
    }
  } catch {
    // There is no network or no room, or this build has not split them off. The next visit tries again.
  }
}

/** Firefox asks the person, and until they answer nothing is promised. */
const ANSWER_MILLISECONDS = 1000;

/**
 * Asks the browser never to clear this site's data by itself, and gives whether it has agreed.
 * @returns {Promise<boolean>}
 */
export function askToPersist() {
  const unanswered = new Promise((resolve) => setTimeout(resolve, ANSWER_MILLISECONDS, false));
  return Promise.race([navigator.storage?.persist?.().catch(() => false) ?? false, unanswered]);
}

/** Whether the app was opened from the home screen. */
export const isInstalled = () => matchMedia("(display-mode: standalone)").matches;

/** @type {Promise<Event & { prompt?: () => Promise<unknown> }>} */
const installOffer = new Promise((resolve) => addEventListener("beforeinstallprompt", resolve));

/** Resolves once the browser lets a button install the app. Safari and Firefox never do. */
export async function untilInstallable() {
  await installOffer;
}

/** Shows the browser's own question, which it allows once. */
export async function install() {
  await (await installOffer).prompt?.().catch(() => {});
}
