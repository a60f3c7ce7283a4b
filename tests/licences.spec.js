// Licences and wallets when something goes amiss: a lost answer, a duplicate, a forgotten password, a poor picture.

import { readFile } from "node:fs/promises";
import QRCode from "qrcode";
import { call, halloumiChain, issue } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { startDraft13Issuer } from "./support/openid4vc.js";
import { PASSWORD, choosePicture, createWallet, field, fill, follow, heading, licensedWallet, open, paste, press, redeem, sees, signIn, stored, unlock, verdict } from "./support/people.js";
import { expect, test } from "./support/test.js";

const MILK = "milk_loaded_to_track";

/** Lets the next POST to `url` be carried out, and drops its answer. */
async function loseAnswer(page, url, isLost = () => true) {
  await page.route(url, async (route) => {
    if (route.request().method() !== "POST") return route.continue();
    const response = await route.fetch();
    if (!isLost(response)) return route.fulfill({ response });
    await route.abort();
    await page.unroute(url);
  });
}

/** Makes the browser answer `kept` when it is asked to keep the site's storage. */
const keepsStorage = (page, kept) => page.addInitScript((kept) => (navigator.storage.persist = async () => kept), kept);

async function restore(page, buffer) {
  await press(page, "Restore a backup");
  await page.getByLabel("Choose the backup file").setInputFiles({ name: "backup.txt", mimeType: "text/plain", buffer });
  await sees(page, "This is a backup of the wallet");
  await fill(page, { Password: PASSWORD });
  await press(page, "Restore wallet");
}

test("a licence is collected and shown though answers are lost and the phone's clock is out", async ({ server, profile, listen }) => {
  const [page, inspector] = [await profile({ serviceWorkers: "block" }), await profile()];
  await page.clock.install({ time: Date.now() + 17 * 60_000 });
  const did = await createWallet(page, server);
  await fill(page, { PIN: await issue(server, did, "Hill Farm", MILK) });
  for (const url of ["**/token", "**/credential"]) {
    await loseAnswer(page, url);
    await press(page, "Get my licence");
    await sees(page, "The server cannot be reached.");
  }
  await press(page, "Get my licence");
  await sees(page, "Your licence is in your wallet.");

  // This time the answer is lost, and so is the PIN.
  await open(page, "/wallet/request");
  await fill(page, { PIN: await issue(server, did, "Hill Farm", "milk_delivered") });
  await loseAnswer(page, "**/credential");
  await press(page, "Get my licence");
  await sees(page, "The server cannot be reached.");
  await inspect(page, "request-licence");
  await press(page, "Look for my licences");
  await expect(page.getByLabel("Licence in use").locator("option")).toHaveCount(2);

  await signIn(inspector, server);
  await open(inspector, "/portal/check");
  await paste(page, await inspector.locator("code").getAttribute("title"));
  await loseAnswer(page, "**/check?*");
  await press(page, "Show my licence");
  await sees(page, "The server cannot be reached.");
  await press(page, "Show my licence");
  await heading(page, "Your licence was shown");
  await sees(inspector, "This licence is active");

  await paste(page, `Your licence: <${await startDraft13Issuer(listen)}>`);
  await fill(page, { PIN: "1234" });
  await loseAnswer(page, "**/credential", (response) => response.ok());
  await press(page, "Get my licence");
  await sees(page, "The server cannot be reached.");
  await press(page, "Get my licence");
  await heading(page, "Omodos Winery");
});

test("a QR code is read from a picture however it was saved", async ({ server, profile }) => {
  const page = await profile();
  await createWallet(page, server);
  await open(page, "/wallet/scan");
  await choosePicture(page, await readFile(new URL("fixtures/qr-light-on-dark.png", import.meta.url)));
  await expect(field(page, "Or paste a link")).toHaveValue("hello");
  const styles = {
    "white on transparent": { color: { dark: "#ffffffff", light: "#00000000" } },
    "black on transparent": { color: { light: "#00000000" } },
    "cropped to the edge": { margin: 0 },
    "one pixel to a module": { scale: 1 },
    "gold on green": { color: { dark: "#e0c060ff", light: "#17442fff" }, margin: 0 },
  };
  for (const [text, style] of Object.entries(styles)) {
    await choosePicture(page, await QRCode.toBuffer(text, style));
    await expect(field(page, "Or paste a link")).toHaveValue(text);
  }
  const choose = (name, mimeType, text) => page.getByLabel("Choose a picture").setInputFiles({ name, mimeType, buffer: Buffer.from(text) });
  await choose("code.svg", "image/svg+xml", await QRCode.toString("drawn", { type: "svg" }));
  await expect(field(page, "Or paste a link")).toHaveValue("drawn");
  await choose("letter.pdf", "application/pdf", "%PDF-1.7");
  await sees(page, "This browser cannot open that file as a picture.");
});

test("a duplicate is warned of and revoked alone, and a revocation's day and reason reach every screen", async ({ server, profile }) => {
  // A zone in which it is another day than in UTC.
  const timezoneId = new Date().getUTCHours() < 11 ? "Etc/GMT+12" : "Etc/GMT-14";
  const [admin, farm] = [await profile({ timezoneId }), await profile({ timezoneId })];
  const did = await licensedWallet(farm, server, "Hill Farm", [MILK]);
  await signIn(admin, server);
  await open(admin, "/portal/issue");
  await fill(admin, { Step: "Milk loaded onto truck", "Wallet address (DID)": did, "Legal name": "Valley Farm" });
  await press(admin, "Issue licence");
  await sees(admin, "This wallet address belongs to Hill Farm.");
  await sees(admin, "This wallet already holds this licence");
  await inspect(admin, "issue-warnings");
  await press(admin, "Issue it anyway");
  await sees(admin, "Give this PIN to Valley Farm");

  await open(admin, "/portal/businesses");
  await follow(admin, "Hill Farm");
  await press(admin, "Withdraw it");
  await fill(admin, { Reason: "Issued by mistake" });
  await inspect(admin, "business-duplicate");
  await press(admin, "Yes, withdraw it");
  await sees(admin, "That licence is withdrawn.");
  expect(await call(`${server.url}/active_actors?product=HALLOUMI`)).toMatchObject([{ actorDID: did, legalName: "Hill Farm" }]);

  await open(admin, "/portal/revoke");
  await fill(admin, { Business: "Hill Farm" });
  await press(admin, "Find its licences");
  await fill(admin, { Reason: "Failed <inspection>" });
  await press(admin, "Continue");
  await sees(admin, "shoppers see a caution");
  await press(admin, "Yes, revoke");
  await follow(admin, "All of its licences");
  const day = new Date().toLocaleDateString("en-GB", { timeZone: timezoneId, day: "numeric", month: "long", year: "numeric" });
  const said = (reason) => new RegExp(`evoked on ${day}, .*The reason given: ${reason}`);
  await open(farm, "/wallet/licence");
  for (const page of [admin, farm]) await expect(page.getByRole("main")).toContainText(said("Failed <inspection>"));
  await inspect(farm, "licence-revoked");
  await open(admin, "/portal/check");
  await paste(farm, await admin.locator("code").getAttribute("title"));
  await press(farm, "Show my licence");
  await expect(admin.getByRole("main")).toContainText(said("Failed <inspection>"));

  const chain = await halloumiChain(server);
  const { link } = await chain.finish("LOT-0001");
  await admin.goto(`${server.url}/portal/revoke?did=${chain.actors[0].did}`);
  await fill(admin, { Reason: "Watered milk" });
  await press(admin, "Continue");
  await press(admin, "Yes, revoke");
  await sees(admin, "is revoked.");
  await farm.goto(link);
  await verdict(farm, "caution");
  await expect(farm.locator("[data-verdict]")).toContainText(said("Watered milk"));

  await admin.route("**/app/business_page", (route) => route.abort());
  await follow(admin, "All of its licences");
  await heading(admin, "Business");
  await expect(admin.getByRole("link", { name: "Back", exact: true })).toBeVisible();
});

test("an early backup replaces a wallet whose password is forgotten, and wallets are named and removed", async ({ server, profile }) => {
  const page = await profile();
  await keepsStorage(page, false);
  await page.goto(server.url);
  await sees(page, "Install Sealmark first");
  await page.evaluate(() => dispatchEvent(Object.assign(new Event("beforeinstallprompt"), { prompt: async () => (window.wasAsked = true) })));
  await inspect(page, "create-at-risk");
  await press(page, "Install Sealmark");
  await page.waitForFunction(() => window.wasAsked);
  const did = await createWallet(page, server);
  await open(page, "/");
  await sees(page, "Save one now: this browser may delete a wallet");
  await inspect(page, "welcome-at-risk");
  const download = page.waitForEvent("download");
  await press(page, "Save a backup");
  const backup = await readFile(await (await download).path(), "utf8");
  await redeem(page, await issue(server, did, "Hill Farm", MILK));
  await open(page, "/wallet/me");
  await inspect(page, "my-wallet-at-risk");
  await follow(page, "Change password");
  await fill(page, { "Current password": PASSWORD, "New password": "soon forgotten", "Type it again": "soon forgotten" });
  await press(page, "Change password");
  await sees(page, "Your password is changed.");
  await press(page, "Lock");

  const key = `sealmark.wallet.${did}`;
  const newer = (await stored(page))[key];
  await restore(page, Buffer.from(`My wallet:\r\n${backup.replace(/.{72}/g, "$&\r\n")}`));
  await sees(page, "This wallet is already in this browser");
  await press(page, "I have forgotten that password");
  await inspect(page, "restore-over");
  expect((await stored(page))[key]).toBe(newer);
  await press(page, "Yes, use the backup");
  await expect(page.getByRole("banner")).toContainText("Hill Farm");
  expect(Object.values(await stored(page))).toContain(newer);

  await keepsStorage(page, true);
  await page.goto(server.url);
  await press(page, "Create a new wallet");
  await fill(page, { "Name on this device": "Night shift", Password: PASSWORD, "Type it again": PASSWORD });
  await expect(page.getByText("may delete")).toHaveCount(0);
  await press(page, "Create wallet");
  await sees(page, "Your wallet has no backup yet.");
  await expect(page.getByText("may delete")).toHaveCount(0);
  await press(page, "Lock");
  await sees(page, "Hill Farm · did:key:");
  await inspect(page, "chooser");
  await press(page, "Remove a wallet");
  await page.getByLabel("Night shift").check();
  await press(page, "Remove this wallet");
  await sees(page, "Remove the wallet Night shift from this device?");
  await inspect(page, "remove-wallet");
  await press(page, "Yes, remove it");
  await heading(page, "Unlock your wallet");
  await unlock(page);
  await expect(page.getByRole("banner")).toContainText("Hill Farm");
  await open(page, "/wallet/me");
  await press(page, "Remove this wallet");
  await press(page, "Yes, remove it");
  await heading(page, "Create your wallet");
  expect(await stored(page)).toEqual({});
});
