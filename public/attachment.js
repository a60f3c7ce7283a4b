// Saves an event's public file for a shopper, if it is the one that was signed.

import { saveFile } from "./browser.js";

/**
 * @param {string} url
 * @param {string} hash
 */
async function checked(url, hash) {
  const response = await fetch(url);
  const bytes = new Uint8Array(await response.arrayBuffer());
  const digest = btoa(String.fromCharCode(...new Uint8Array(await crypto.subtle.digest("SHA-256", bytes))));
  const written = digest.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return hash === `sha256:${written}` ? { bytes, type: response.headers.get("content-type") ?? "" } : undefined;
}

/**
 * @param {HTMLElement} button
 * @param {string} [bundle] the bundle's address, beside which the files are
 */
export async function save(button, bundle = "") {
  const hash = button.dataset.hash ?? "";
  const file = await checked(bundle.replace(/bundle\?.*/, `attachment?hash=${hash}`), hash).catch(() => undefined);
  button.parentElement?.nextElementSibling?.toggleAttribute("hidden", Boolean(file));
  // The ending follows the content, whatever its signer called it.
  if (file) saveFile(`${button.textContent.replace(/\.\w+$/, "")}.${file.type.split("/")[1]}`, file.type, file.bytes);
}
