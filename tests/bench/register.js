// The portal's tables with ten times the businesses, and a farmer's way from a letter to a licence.

import { chromium } from "@playwright/test";
import { admin } from "../support/jose-client.js";
import { PASSWORD, fill, open, press, sees, signIn } from "../support/people.js";
import { businessId, country } from "../support/register.js";
import { DESK } from "../support/test.js";
import { DATABASES } from "./deployment.js";
import { byTurns } from "./load.js";
import { onSlowPhone } from "./phone.js";

const [SIZES, ROUNDS, BATCHES] = [[15_000, 1500], 15, 300];
const SEARCHES = { businesses: "ιωαννου παχνα", licences: "ιωαννου παχνα", completed: "HALLOUMI-1" };

/** Runs in the page: the milliseconds from a tap on `link`, or from typing `search`, until the answer's rows are painted. */
function timed({ link, search }) {
  const total = () => document.querySelector(".toolbar strong:not([hidden] *)")?.textContent;
  const [before, began] = [link ? undefined : total() + document.querySelector("tbody").textContent, performance.now()];
  if (link) document.querySelector(`nav.side a[href$="${link}"]`).click();
  else Object.assign(document.querySelector("[role=search] input"), { value: search }).dispatchEvent(new Event("input", { bubbles: true }));
  return new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (!total() || total() + document.querySelector("tbody").textContent === before) return;
      observer.disconnect();
      document.body.getBoundingClientRect();
      resolve(performance.now() - began);
    });
    observer.observe(document.body, { childList: true, subtree: true, attributes: true, characterData: true });
  });
}

async function fromLetter(server, round) {
  const { link, pin } = await admin(server, "/invite_business", { businessId: businessId(round + 1), by: "letter" });
  return onSlowPhone(server, async (phone) => {
    const began = performance.now();
    await Object.assign(phone, { language: "en" }).goto(link);
    await fill(phone, { Password: PASSWORD, "Type it again": PASSWORD });
    await press(phone, "Create wallet");
    await fill(phone, { PIN: pin });
    await press(phone, "Get my licence");
    await sees(phone, "Your licence is in your wallet.");
    return [(performance.now() - began) / 1000, 60];
  });
}

export async function register(bench, report) {
  const [browser, pages, servers] = [await chromium.launch({ executablePath: process.env.SEALMARK_TEST_BROWSER }), [], []];
  try {
    for (const size of SIZES) {
      const { server, finish, fresh } = await bench.start("ed25519");
      await admin(server, "/businesses", { businesses: country(size) });
      await finish(fresh(BATCHES));
      pages.push(Object.assign(await browser.newPage({ viewport: DESK }), { language: "en" }));
      await signIn(pages.at(-1), servers[servers.push(server) - 1]);
    }
    for (const [table, search] of Object.entries(SEARCHES)) {
      const visit = async (page, action) => {
        await open(page, "/portal/language");
        const opened = await page.evaluate(timed, { link: `/portal/${table}` });
        return action === "open" ? opened : page.evaluate(timed, { search });
      };
      for (const action of ["open", "search"]) {
        const times = await byTurns(ROUNDS, async () => [await visit(pages[0], action), await visit(pages[1], action)]);
        report(`ms to ${action} the table of ${table.replace("completed", "batches")}, at 15,000 businesses against 1,500`, times, { most: 1.5 });
      }
    }
  } finally {
    await browser.close();
  }
  if (bench.database !== DATABASES.sqlite) return;
  report("Seconds from a letter's code to a licence on a slow phone, less typing, against the limit", await byTurns(3, (round) => fromLetter(servers[1], round)), { most: 1 });
}
