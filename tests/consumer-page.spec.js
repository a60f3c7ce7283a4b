// What a shopper's phone shows, also when somebody has tampered with it.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { DETAILS, admin, halloumiChain } from "./support/jose-client.js";
import { inspect, total, transferred } from "./support/looks.js";
import { heading, verdict } from "./support/people.js";
import { expect, test } from "./support/test.js";

for (const locale of ["en-GB", "el-CY"]) {
  test(`the page is small in ${locale}, and loads nothing from elsewhere`, async ({ server, profile }) => {
    const { link } = await (await halloumiChain(server)).finish("LOT-0001");
    const phone = await profile({ locale });
    const transfers = await transferred(phone, async () => {
      await phone.goto(link);
      await verdict(phone, "verified");
    });
    const first = transfers.find(({ url }) => url === link).bytes;
    console.log(`consumer page in ${locale}: first response ${first} bytes, whole visit ${total(transfers)} bytes`);
    expect(first).toBeLessThanOrEqual(14_000);
    expect(total(transfers)).toBeLessThanOrEqual(200_000);
    expect(transfers.filter(({ url }) => !url.startsWith(server.url))).toEqual([]);
  });
}

test("the page says how it was checked, offers the bundle, and passes axe", async ({ server, profile }) => {
  const phone = await profile();
  await phone.goto((await (await halloumiChain(server)).finish("LOT-0001")).link);
  await verdict(phone, "verified");
  await phone.getByText("How was this checked?").click();
  await expect(phone.getByText(server.did)).toBeVisible();
  await inspect(phone, "page-verified");
  const download = phone.waitForEvent("download");
  await phone.getByRole("link", { name: "Download the records" }).click();
  expect((await download).suggestedFilename()).toBe("sealmark-bundle.json");
});

test("without scripts every fact is there, and the page says that nothing was checked", async ({ server, profile }) => {
  const { link } = await (await halloumiChain(server)).finish("LOT-0001");
  const phone = await profile({ javaScriptEnabled: false });
  const response = await phone.goto(link);
  expect(response.headers()["cache-control"]).toBe("no-store");
  await verdict(phone, "checking");
  await expect(phone.locator("[data-verdict]")).toContainText("This device has not checked");
  await expect(phone.locator(".timeline h3")).toHaveText(["Milk loaded onto truck", "Mint loaded onto truck", "Milk delivered", "Mint delivered", "Halloumi produced"]);
  await expect(phone.getByText("Licence valid at signing")).toHaveCount(5);
});

test("a legal name full of markup shows as text", async ({ server, profile }) => {
  const name = `</title><img src=x onerror="alert(1)"><script>alert(2)</script> &amp; {name} "'`;
  const { link } = await (await halloumiChain(server, { names: Array(5).fill(name) })).finish("<b>LOT</b></title>");
  for (const javaScriptEnabled of [true, false]) {
    const phone = await profile({ javaScriptEnabled });
    await phone.goto(link);
    await verdict(phone, javaScriptEnabled ? "verified" : "checking");
    await expect(phone.locator(".actor")).toHaveText(Array(5).fill(name));
    await expect(phone.locator("body img, body script, body b")).toHaveCount(0);
    await expect(phone).toHaveTitle("Halloumi, batch <b>LOT</b></title>");
  }
});

test("an event edited in the database makes the page say failed", async ({ server, profile }) => {
  const { link } = await (await halloumiChain(server)).finish("LOT-0001");
  await server.stop();
  execFileSync("sqlite3", [join(server.data, "sealmark.db"), "UPDATE log_entries SET entry = replace(entry, '1195 L', '9999 L')"]);
  await server.start();
  const phone = await profile();
  await phone.goto(link);
  await verdict(phone, "failed");
  await expect(phone.locator("[data-verdict]")).toContainText("is not what the operator's log recorded");
  await expect(phone.getByRole("main")).not.toContainText("9,999");
  await inspect(phone, "page-failed");
});

test("altered HTML does not stay under a tick", async ({ server, profile }) => {
  const { link } = await (await halloumiChain(server)).finish("LOT-0001");
  const phone = await profile();
  await phone.route(link, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).replaceAll("Dairy", "Forged").replace("<body>", "<body><p>Forged</p>") });
  });
  await phone.goto(link);
  await verdict(phone, "verified");
  await expect(phone.locator("body")).not.toContainText("Forged");
});

test("the page fails, and says why, given another batch's bundle or none", async ({ server, profile }) => {
  const chain = await halloumiChain(server);
  const [{ link }, other] = [await chain.finish("LOT-0001"), await chain.finish("LOT-0002")];
  const cases = [
    ["**/bundle?*", (route) => route.continue({ url: `${server.url}/bundle?id=${other.documentId}` }), "other than what was asked for"],
    ["**/bundle?*", (route) => route.abort(), "could not be fetched"],
  ];
  for (const [pattern, handler, cause] of cases) {
    const phone = await profile();
    await phone.route(pattern, handler);
    await phone.goto(link);
    await verdict(phone, "failed");
    await expect(phone.locator("[data-verdict]")).toContainText(cause);
    await expect(phone.locator("body")).not.toContainText("Farm");
  }
});

test("a recall stays, marked as unchecked, when the check cannot be made", async ({ server, profile }) => {
  const { documentId, link } = await (await halloumiChain(server)).finish("LOT-0001");
  await admin(server, "/recall", { documentId, reason: "Listeria" });
  const cases = [
    ["no-bundle", (phone) => phone.route("**/bundle?*", (route) => route.abort()), "failed", "could not be fetched"],
    ["no-checker", (phone) => phone.route("**/*.wasm", (route) => route.abort()), "checking", "The checker did not load"],
    ["no-webassembly", (phone) => phone.addInitScript(() => delete window.WebAssembly), "checking", "The checker did not load"],
  ];
  for (const [name, hinder, expected, cause] of cases) {
    const phone = await profile();
    await hinder(phone);
    await phone.goto(link);
    await expect(phone.locator("[data-verdict]")).toContainText(cause);
    await verdict(phone, expected);
    for (const words of [/^Recalled/, "Do not consume", "Listeria", "only the server's word"]) await expect(phone.locator("main > :first-child")).toContainText(words);
    await inspect(phone, `page-recalled-${name}`);
  }
});

test("an expired pack has a note beside its verdict, and a wrong date in its code outlasts a change of language", async ({ server, profile }) => {
  const [chain, phone] = [await halloumiChain(server), await profile()];
  const documentId = await chain.open("LOT-0001", { gtin: "9521234567899" });
  for (const actor of chain.actors) await actor.send("/update_batch", { documentId, eventDetails: { ...DETAILS[actor.event], "expiry-date": "2026-04-01" } });
  const link = `${server.url}/01/09521234567899/10/LOT-0001/21/7`;
  await phone.goto(`${link}?17=260401`);
  await verdict(phone, "verified");
  await expect(phone.locator("[data-verdict] + *")).toHaveText("This pack is past its expiry date, which was 1 April 2026.");
  await inspect(phone, "page-expired");
  await phone.goto(`${link}?17=280401`);
  await verdict(phone, "caution");
  await phone.getByRole("link", { name: "Ελληνικά" }).click();
  await expect(phone.locator("[data-verdict=caution]")).toContainText("Η ημερομηνία λήξης");
});

test("an unfinished batch is a caution, and an unknown one a helpful 404", async ({ server, profile }) => {
  const phone = await profile();
  await phone.goto(`${server.url}/document?id=${await (await halloumiChain(server)).open("LOT-0001")}&fromCustomer=true`);
  await verdict(phone, "caution");
  await expect(phone.getByText("Waiting for Farm")).toBeVisible();
  await inspect(phone, "page-unfinished");
  for (const id of ["0x12", `0x${"0".repeat(64)}`]) {
    expect((await phone.goto(`${server.url}/document?id=${id}&fromCustomer=true`)).status()).toBe(404);
    await heading(phone, "No batch has this code");
  }
  await inspect(phone, "page-unknown");
});

test("a recall shows although the batch's records are damaged, with scripts or without", async ({ server, profile }) => {
  const { documentId, link } = await (await halloumiChain(server)).finish("LOT-0001");
  await admin(server, "/recall", { documentId, reason: "Listeria" });
  expect(await server.sql("UPDATE log_entries SET entry = replace(entry, 'LOT-0001', 'LOT-0002')")).toMatchObject({ code: 0 });
  for (const javaScriptEnabled of [false, true]) {
    const phone = await profile({ javaScriptEnabled });
    await phone.goto(link);
    if (javaScriptEnabled) await verdict(phone, "failed");
    for (const words of [/^Recalled/, "Listeria", "only the server's word"]) await expect(phone.locator("main > :first-child")).toContainText(words);
    if (javaScriptEnabled) await inspect(phone, "page-damaged-recalled");
  }
});

test("a tab left open shows a recall when it is looked at again", async ({ server, profile }) => {
  const [{ documentId, link }, phone] = [await (await halloumiChain(server)).finish("LOT-0001"), await profile()];
  await phone.clock.install();
  await phone.goto(link);
  await verdict(phone, "verified");
  await admin(server, "/recall", { documentId, reason: "Listeria" });
  await phone.clock.fastForward("02:00");
  await phone.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  await heading(phone, "Recalled");
});

test("a link that is retyped without the server's path gets a page, and a recall is dated in the deployment's zone", async ({ serve, profile }) => {
  // At any hour, the day in one of these is not the day in UTC.
  const timeZone = new Date().getUTCHours() < 11 ? "Pacific/Pago_Pago" : "Pacific/Kiritimati";
  const [server, phone] = [await serve({ path: "/pdo", flags: ["--time-zone", timeZone] }), await profile({ javaScriptEnabled: false })];
  expect((await phone.goto(`${server.direct}/b/0123`)).status()).toBe(404);
  await heading(phone, "This cannot be shown");

  const { documentId, link } = await (await halloumiChain(server)).finish("LOT-0001");
  await admin(server, "/recall", { documentId, reason: "Listeria" });
  await phone.goto(link);
  await expect(phone.getByRole("main")).toContainText(`recalled on ${new Date().toLocaleDateString("en-GB", { dateStyle: "long", timeZone })}`);
});

test("the phone writes every number and name as the signer did, however odd", async ({ server, profile }) => {
  const odd = { numbers: [0.1 + 0.2, 1e21, 1e-7, -5, -0.5, 2 ** 53, 1e20, 5e-324], "\u{1f600}": "\u0001\u007f\"\n", "\ufb33": null };
  const { link } = await (await halloumiChain(server)).finish("LOT-0001", { odd });
  const phone = await profile();
  await phone.goto(link);
  await verdict(phone, "verified");
});
