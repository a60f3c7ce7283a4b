// Consumer pages a second, and the time from a scan to its verdict on a slow phone.

import { readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import { run } from "../support/server.js";
import { byTurns, industry, range } from "./load.js";

const PACKS = 100;
const SLOW_NETWORK = { offline: false, latency: 150, downloadThroughput: 1.6e6 / 8, uploadThroughput: 750e3 / 8 };

async function wrk(server, paths) {
  const script = join(server.data, "paths.lua");
  await writeFile(script, `
    local paths, all, at = { ${paths.map((path) => `"${path}"`)} }, {}, 0
    function init() for n, path in ipairs(paths) do all[n] = wrk.format("GET", path) end end
    function request() at = at % #all + 1; return all[at] end`);
  const { stdout, stderr } = await run("wrk", "-t1", "-c64", "-d4s", "-H", "accept-encoding: br", "-s", script, server.direct);
  if (!stdout.includes("Requests/sec") || /Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout + stderr);
  return Number(stdout.match(/Requests\/sec: +(\S+)/)[1]);
}

/** The web file whose compressed size is nearest to the page's. */
async function fileLike(server, page) {
  const fetched = (path) => fetch(server.direct + path, { headers: { "accept-encoding": "br" } });
  const size = async (path) => Number((await fetched(path)).headers.get("content-length"));
  const [folder] = (await (await fetched(page)).text()).match(/\/assets\/\w+\//);
  const names = (await readdir(new URL("../../dist", import.meta.url))).filter((name) => /\.(js|css|json)$/.test(name));
  const [wanted, files] = [await size(page), await Promise.all(names.map(async (name) => [folder + name, await size(folder + name)]))];
  const [[path, bytes]] = files.sort(([, one], [, other]) => Math.abs(one - wanted) - Math.abs(other - wanted));
  return { path, sizes: `page ${wanted} bytes, file ${bytes}` };
}

/** Does `work` in a browser that has just started, and so has nothing cached or compiled. */
async function onSlowPhone(server, work) {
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

async function scan(page, link) {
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

export async function scans(serve, report) {
  const server = await serve();
  const { finish, id } = await industry(server, "ed25519");
  await finish(server, range(0, PACKS));
  const pages = range(0, PACKS).map((number) => `/b/${id(number).slice(2, 22)}`);
  const file = await fileLike(server, pages[0]);
  const rates = await byTurns(5, async () => [await wrk(server, pages), await wrk(server, [file.path])]);
  report(`Pages a second, against a static file (${file.sizes})`, rates, { least: 0.5 });

  const times = await byTurns(7, async (round) => {
    const link = server.direct + pages[round];
    const [toVerdict, files] = await onSlowPhone(server, (page) => scan(page, link));
    return [toVerdict, await onSlowPhone(server, (page) => download(page, link, files))];
  });
  report("Scan to verdict in ms, against only downloading", times, { most: 1.3 });
}
