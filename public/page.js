// Starts the consumer page's checker. Every decision is made in `verifier/page`.

const site = /** @type {HTMLMetaElement} */ (document.querySelector("meta[name=sealmark]")).dataset;
const announcer = Object.assign(document.createElement("p"), { className: "visually-hidden", role: "status" });

/**
 * @param {string | undefined} url
 * @param {RequestCache} cache
 * @returns {Promise<Uint8Array | undefined>}
 */
async function fetchBytes(url, cache) {
  if (!url) return undefined;
  try {
    const response = await fetch(url, { cache, signal: AbortSignal.timeout?.(30_000) });
    return response.ok ? new Uint8Array(await response.arrayBuffer()) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The translations of a mode, as JSON, or nothing for English.
 * @param {string} mode
 */
async function fetchWords(mode) {
  const file = await fetchBytes(site.words?.replace(/page(?=[^/]*$)/, mode), "default");
  return file && new TextDecoder().decode(file);
}

const hasFailed = () => document.querySelector("[data-verdict=failed]") !== null;

/** Nothing has been checked, so nothing has failed: the server's page stays, and says that it is unchecked. */
function showCheckerMissing() {
  document.querySelector("[data-verdict] p")?.after(Object.assign(document.createElement("p"), { textContent: site.noChecker }));
  document.querySelector(".late")?.classList.remove("late");
}

/** A failed check removes the server's facts, but its warnings stay, marked as unchecked. */
function keepWarning() {
  const warning = document.head.querySelector("template");
  if (warning) document.querySelector("main")?.prepend(warning.content.cloneNode(true));
}

/**
 * The checker of range proofs, if the batch has one. The page's word for that only saves time: without the checker a proof fails.
 * @param {Promise<Uint8Array | undefined>} bundle
 * @param {string} copy
 */
async function rangeChecker(bundle, copy) {
  if (!("proof" in site) && !new TextDecoder().decode(await bundle).includes('"rangeProof"')) return undefined;
  /** @type {import("./range-check.js")} */
  const { default: start, RangeChecker } = await import(`./range-check.js${copy}`);
  await start();
  return RangeChecker.prepare();
}

/**
 * @param {string} copy A fragment, which makes new instances of the checkers.
 * @returns {Promise<void>}
 */
async function check(copy) {
  try {
    const [bundle, words] = [fetchBytes(site.bundle, "no-store"), fetchWords("page")];
    /** @type {Promise<import("./page-check.js")>} */
    const started = import(`./page-check.js${copy}`).then(async (checker) => (await checker.default(), checker));
    // The first use of a time zone is slow, so it is done while the checker is still on its way.
    new Date().getTimezoneOffset();
    const [checker, ranges] = await Promise.all([started, rangeChecker(bundle, copy)]);
    if (!(await words)) document.documentElement.lang = "en";
    const show = async (translations = "[]") => {
      const reader = new checker.Shopper(document.documentElement.lang, translations);
      const [title = "", body = ""] = reader.check(await bundle, ranges, site.bundle ?? "", location.href, site.operator ?? "", "demo" in site, site.pack ?? "");
      document.title = title;
      document.body.innerHTML = body;
      if (hasFailed()) keepWarning();
    };
    await show(await words);
    // The words for all that can go wrong are many, and are fetched only when something has.
    if (site.words && hasFailed()) await show(await fetchWords("all"));
  } catch (cause) {
    // WebKit now and then traps in sound code that it is still compiling. A trap spoils its instance.
    if (!copy && cause instanceof Error && cause.name === "RuntimeError") return check("#again");
    showCheckerMissing();
  }
  // A screen reader announces a change inside a live region, but not a new region.
  document.querySelector("main")?.append(announcer);
  setTimeout(() => (announcer.textContent = document.querySelector(".verdict h2")?.textContent ?? ""), 100);
}

document.addEventListener("click", async ({ target }) => {
  if (target instanceof HTMLElement && target.dataset.hash) (await import("./attachment.js")).save(target, site.bundle);
});
// The back button can restore a page whole, with a verdict that may have changed since.
addEventListener("pageshow", (event) => event.persisted && location.reload());
// So can a second scan, which some phones answer by showing the tab that is already open.
const loadedAt = Date.now();
document.addEventListener("visibilitychange", async () => {
  if (!document.hidden && Date.now() - loadedAt > 60_000 && (await fetchBytes(site.bundle, "no-store"))) location.reload();
});
check("");
