// The time from a scan to its verdict on a slow phone, against only downloading the same files.

import { chromium } from "@playwright/test";
import { DATABASES } from "./deployment.js";
import { byTurns } from "./load.js";

const SLOW_NETWORK = { offline: false, latency: 150, downloadThroughput: 1.6e6 / 8, uploadThroughput: 750e3 / 8 };

/** Does `work` in a browser that has just started, and so has nothing cached or compiled. */
export async function onSlowPhone(server, work) {
  const browser = await chromium.launch({ executablePath: process.env.SEALMARK_TEST_BROWSER });
  const page = await browser.newPage({ viewport: { width: 360, height: 740 } });
  await page.goto(`${server.direct}/healthz`);
  await page.waitForTimeout(1500);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Network.enable");
  await devtools.send("Network.emulateNetworkConditions", SLOW_NETWORK);
  await devtools.send("Emulation.setCPUThrottlingRate", { rate: 4 });
  return work(page).finally(() => browser.close());
}

export async function scan(page, link) {
  await page.addInitScript(() => {
    window.verdictAt = new Promise((resolve) => {
      const look = () => document.querySelector("[data-verdict=verified]") && resolve(performance.now());
      new MutationObserver(look).observe(document, { childList: true, subtree: true });
    });
  });
  await page.goto(link, { waitUntil: "commit" });
  return page.evaluate(async () => [await window.verdictAt, performance.getEntriesByType("resource").map(({ name }) => name)]);
}

/** The page first, since it names the others, and then all of those at once. */
function download(page, link, files) {
  return page.evaluate(async ([link, files]) => {
    const [began, bytes] = [performance.now(), async (url) => (await fetch(url)).arrayBuffer()];
    await bytes(link);
    await Promise.all(files.map(bytes));
    return performance.now() - began;
  }, [link, files]);
}

export async function phone(bench, report) {
  // The database takes no time that a phone would notice.
  if (bench.database !== DATABASES.sqlite) return;
  const { server, scan: paths } = await bench.small();
  const times = await byTurns(7, async (round) => {
    const link = server.direct + paths(round)[0];
    const [toVerdict, files] = await onSlowPhone(server, (page) => scan(page, link));
    return [toVerdict, await onSlowPhone(server, (page) => download(page, link, files))];
  });
  report("Scan to verdict in ms, against only downloading", times, { most: 1.3 });
}
