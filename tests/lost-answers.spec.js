// Each kind of action, with the connection cut before the server hears of it and after the server has done it.

import { randomBytes } from "node:crypto";
import { pressing } from "./support/cuts.js";
import { DETAILS, business, call, halloumiChain, newKey } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { PASSWORD, fill, follow, heading, licensedWallet, open, openTask, press, sees, signIn } from "./support/people.js";
import { DESK, expect, test } from "./support/test.js";

const [MILK, PRODUCED] = ["milk_loaded_to_track", "halloumi_produced"];
const DIRECT = { serviceWorkers: "block" };
const PNG = Buffer.from("89504e470d0a1a0a", "hex");
const ATTACH = "Attach a PDF or a photo (optional)";

test("a wallet's statements are each recorded once", async ({ server, profile }) => {
  const [farm, dairy] = [await profile(DIRECT), await profile(DIRECT)];
  const known = { [MILK]: await licensedWallet(farm, server, "Farm", [MILK]), [PRODUCED]: await licensedWallet(dairy, server, "Dairy", [PRODUCED]) };
  const [{ actors }, byFarm, byDairy] = [await halloumiChain(server, { known }), pressing(farm, server), pressing(dairy, server)];
  const online = (page) => ({ waiting: "Waiting for a signal", again: () => page.evaluate(() => dispatchEvent(new Event("online"))) });

  await open(dairy, "/wallet/new-batch");
  await fill(dairy, { "Batch number": "LOT-0001" });
  await byDairy("Sign and open the batch", "You sign last.");
  const documentId = dairy.url().match(/0x\w+/)[0];

  await openTask(farm, "LOT-0001");
  await fill(farm, { "Milking date": "2026-03-04", Mixed: true, "Milk loaded": "120" });
  await byFarm("Sign and send", "Signed and recorded", online(farm));
  await open(farm, "/wallet/done");
  await follow(farm, "LOT-0001");
  await follow(farm, "Correct my step");
  await fill(farm, { "Milk loaded": "1200", Reason: "A slip" });
  await byFarm("Sign the correction", "Before it was corrected");

  const spare = await business(server, "Spare Herbs", actors[1].event);
  await follow(dairy, "Change or cancel");
  const form = dairy.locator("form", { hasText: "In place of Herbs" });
  await fill(form, { "In place of Herbs": "Spare Herbs" });
  await byDairy("", "Waiting for Spare Herbs", { act: () => press(form, "Sign the change") });

  for (const actor of [spare, ...actors.slice(2, -1)]) await actor.send("/update_batch", { documentId, eventDetails: DETAILS[actor.event] });
  await openTask(dairy, "LOT-0001");
  await fill(dairy, { "Production date": "2026-03-05", "Expiry date": "2099-06-30", Sheep: "100" });
  await byDairy("Sign and send", "Signed and recorded", online(dairy));
  await open(dairy, "/wallet/done");
  await follow(dairy, "LOT-0001");
  await press(dairy, "Recall this batch");
  await fill(dairy, { Reason: "Wrong label" });
  await byDairy("Yes, recall", "This batch was recalled");

  await open(dairy, "/wallet/new-batch");
  await fill(dairy, { "Batch number": "LOT-0002" });
  await press(dairy, "Sign and open the batch");
  await follow(dairy, "Change or cancel");
  await press(dairy, "Cancel this batch");
  await fill(dairy, { Reason: "The vat broke" });
  await byDairy("Yes, cancel it", "This batch was cancelled");
});

test("the portal's orders are each carried out once", async ({ server, profile }) => {
  const [portal, chain] = [await profile({ viewport: DESK }), await halloumiChain(server)];
  const byAdmin = pressing(portal, server);
  await chain.finish("LOT-0001");
  await business(server, "Valley Farm", MILK);
  await signIn(portal, server);

  await open(portal, "/portal/issue");
  await fill(portal, { Product: "Halloumi", Step: "Milk loaded onto truck", "Wallet address (DID)": (await newKey()).did, "Legal name": "Hill Farm" });
  await byAdmin("Issue licence", portal.locator(".pin code"), { cut: /\/issue_vc/ });

  await open(portal, "/portal/completed");
  await follow(portal, "LOT-0001");
  await press(portal, "Recall this batch");
  await fill(portal, { Reason: "Listeria" });
  await byAdmin("Yes, recall", "This batch was recalled", { cut: /recall/ });

  await open(portal, "/portal/businesses");
  await follow(portal, "Herbs");
  await follow(portal, "Revoke");
  await fill(portal, { Reason: "Failed inspection" });
  await press(portal, "Continue");
  await byAdmin("Yes, revoke", "The licence of Herbs is revoked.", { cut: /revoke/ });

  await open(portal, "/portal/businesses");
  await follow(portal, "Valley Farm");
  await press(portal, "They lost this wallet");
  await byAdmin("Yes, remove it", "That wallet signs nothing more.", { cut: /remove_wallet/ });
  await byAdmin("Show a QR code", portal.locator(".pin code"), { cut: /invite_business/ });

  const phone = await profile(DIRECT);
  await phone.goto(await portal.locator("code[title*='/wallet/join#']").getAttribute("title"));
  await fill(phone, { Password: PASSWORD, "Type it again": PASSWORD });
  await press(phone, "Create wallet");
  await fill(phone, { PIN: await portal.locator(".pin code").textContent() });
  await pressing(phone, server)("Get my licence", "Your licence is in your wallet.", { cut: /join_business/ });
});

test("a photo on a slow link shows its progress and arrives, and one that fails after its screen was left is reported", async ({ serve, profile }) => {
  const [server, farm] = [await serve({ flags: ["--timeout", "6"] }), await profile(DIRECT)];
  const chain = await halloumiChain(server, { known: { [MILK]: await licensedWallet(farm, server, "Farm", [MILK]) } });
  const [id] = [await chain.open("LOT-0001"), await chain.open("LOT-0002")];
  const photo = (bytes) => ({ name: "load.png", mimeType: "image/png", buffer: Buffer.concat([PNG, randomBytes(bytes)]) });
  const network = await farm.context().newCDPSession(farm);
  const limit = (uploadThroughput) => network.send("Network.emulateNetworkConditions", { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput });

  await openTask(farm, "LOT-0001");
  await fill(farm, { Goat: true, "Milk loaded": "777" });
  // At 400 kbit/s this takes longer than the app waits in silence.
  await limit(50_000);
  await farm.getByLabel(ATTACH).setInputFiles(photo(1_200_000));
  await expect.poll(() => farm.getByRole("progressbar").evaluate((bar) => bar.value)).toBeGreaterThan(5);
  await press(farm, "Sign and send");
  await sees(farm, "Your file is still being sent.");
  await inspect(farm, "attachment-on-its-way");
  await expect(farm.getByRole("button", { name: "Remove load.png" })).toBeVisible({ timeout: 60_000 });
  await limit(-1);
  await press(farm, "Sign and send");
  await heading(farm, "Signed and recorded");
  expect((await call(`${server.url}/document?id=${id}&fromCustomer=false`)).events[0].attachments).toMatchObject([{ name: "load.png" }]);

  const held = new Promise((resolve) => farm.route("**/attachment", resolve));
  await openTask(farm, "LOT-0002");
  await farm.getByLabel(ATTACH).setInputFiles(photo(1000));
  const route = await held;
  await open(farm, "/wallet/licence");
  await heading(farm, "My licence");
  await route.abort();
  await sees(farm, "The server did not answer what you began in “Milk loaded onto truck”.");
  await inspect(farm, "unfinished");
  await press(farm, "I have read this");
  await expect(farm.getByRole("alert")).toHaveCount(0);
});
