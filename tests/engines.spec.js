// The main job in each engine, and what a browser that is too old is told.

import { writeFile } from "node:fs/promises";
import { committed } from "./support/commitments.js";
import { clients, day, enrol, play } from "./support/dairy.js";
import { ENGINES } from "./support/engines.js";
import { DETAILS, call, halloumiChain, issue } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { PASSWORD, sees, verdict } from "./support/people.js";
import { expect, test } from "./support/test.js";

// WebKitGTK now and then traps in sound WebAssembly, and the wallet does not start afresh as the consumer page does.
test.describe.configure({ retries: 1 });

for (const [engine, start] of Object.entries(ENGINES)) {
  test(`in ${engine} a farmer makes a wallet, takes a licence and signs a step, and a shopper checks the pack`, async ({ server }) => {
    const tab = await start();
    const text = (selector) => tab.run(`return document.querySelector(${JSON.stringify(selector)})?.innerText ?? ""`);
    const shows = (words, selector = "main") => expect.poll(() => text(selector), { timeout: 30_000 }).toContain(words);
    const input = (label) => `//input[@id=//label[starts-with(normalize-space(), "${label}")]/@for or ancestor::label[starts-with(normalize-space(), "${label}")]]`;
    const press = (name) => tab.click(`//main//*[self::button or self::a][contains(., "${name}")]`);
    const picture = async (name) => process.env.SEALMARK_SCREENSHOTS && writeFile(`${process.env.SEALMARK_SCREENSHOTS}/${engine}-${name}.png`, await tab.screenshot());
    try {
      await tab.goto(`${server.url}/`);
      await tab.type(input("Password"), PASSWORD);
      await tab.type(input("Type it again"), PASSWORD);
      await picture("create");
      await press("Create wallet");
      await shows("First, get your licence");
      await press("Request licence");
      await shows("No PIN yet?");
      const did = await tab.run('return document.querySelector("main code").textContent');
      await tab.type(input("PIN"), await issue(server, did, "Hill Farm", "milk_loaded_to_track"));
      await press("Get my licence");
      await shows("Your licence is in your wallet.");
      await picture("licence");

      const chain = await halloumiChain(server, { known: { milk_loaded_to_track: did } });
      const documentId = await chain.open("LOT-0001");
      await tab.goto(`${server.url}/`);
      await tab.type(input("Password"), PASSWORD);
      await press("Unlock");
      await press("LOT-0001");
      await tab.click(input("Mixed"));
      await tab.type(input("Milk loaded"), "1200");
      await picture("step");
      await press("Sign and send");
      await shows("Signed and recorded");
      const dated = (details) => Object.fromEntries(Object.entries(details).map(([key, value]) => [key, key === "expiry-date" ? "2099-06-30" : key.endsWith("-date") ? new Date().toLocaleDateString("sv") : value]));
      for (const actor of chain.actors.slice(1)) await actor.send("/update_batch", { documentId, eventDetails: dated(DETAILS[actor.event]) });

      await tab.goto(`${server.url}/document?id=${documentId}&fromCustomer=true`);
      await shows("Verified", "[data-verdict=verified]");
      await shows("Hill Farm");
      await picture("page");

      await enrol(server);
      const [signers, today] = [await clients(server), day(Date.now() - 3_600_000)];
      const [proved] = await play({ ...today, vats: today.vats.slice(0, 1) }, (signer, route, statement) => signers[signer].send(route, committed(statement)));
      await tab.goto(`${server.url}/document?id=${proved}`);
      await shows("Shares and yield checked on this phone");
      await picture("proved");
    } finally {
      await tab.close();
    }
  });
}

test("a checker that traps is started afresh, once", async ({ server, profile }) => {
  const { link } = await (await halloumiChain(server)).finish("LOT-0001");
  for (const [traps, expected, words] of [[1, "verified", "Verified"], [2, "checking", "The checker did not load."]]) {
    const phone = await profile();
    await phone.route("**/page-check.js", async (route) => {
      const trap = `(globalThis.tries = (globalThis.tries ?? 0) + 1, tries > ${traps} ? wasm.shopper_check : () => { throw new WebAssembly.RuntimeError(); })(`;
      route.fulfill({ contentType: "text/javascript", body: (await call(route.request().url())).replace("wasm.shopper_check(", trap) });
    });
    await phone.goto(link);
    await sees(phone, words);
    await verdict(phone, expected);
    expect(await phone.evaluate(() => globalThis.tries)).toBe(2);
  }
});

test("a browser that is too old is told so, and sees a pack's facts with no tick", async ({ server, profile }) => {
  const { link } = await (await halloumiChain(server)).finish("LOT-0001");
  const ages = {
    "no-syntax": (page) => page.route(/\/(page|app)\.js$/, (route) => route.fulfill({ contentType: "text/javascript", body: "" })),
    "no-webassembly": (page) => page.addInitScript(() => delete window.WebAssembly),
  };
  await Promise.all(Object.entries(ages).map(async ([name, age]) => {
    const [phone, wallet] = [await profile(), await profile({ serviceWorkers: "block" })];
    await Promise.all([age(phone), age(wallet)]);
    await Promise.all([phone.goto(link), wallet.goto(`${server.url}/`)]);
    await sees(wallet, "It needs at least Safari 16");
    await sees(phone, "Checking needs at least Safari 16");
    await verdict(phone, "checking");
    await expect(phone.getByRole("main")).toContainText(/LOT-0001.*Dairy/s);
    await expect(phone.locator(".checks").first()).toHaveCSS("list-style-type", "disc");
    await inspect(phone, `page-old-${name}`);
    await inspect(wallet, `app-old-${name}`);
  }));
});
