// Looking after a wallet: backups, passwords, passkeys and tabs.

import { readFile } from "node:fs/promises";
import { importJWK } from "jose";
import { halloumiChain, issue } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { PASSWORD, createWallet, fill, follow, heading, licensedWallet, open, press, sees, signTask, stored, unlock } from "./support/people.js";
import { expect, test } from "./support/test.js";

const MILK = "milk_loaded_to_track";

async function secondTab(page, server) {
  const tab = await page.context().newPage();
  await tab.goto(server.url);
  await unlock(tab);
  return tab;
}

async function changePassword(page, old, password) {
  await open(page, "/wallet/me");
  await follow(page, "Change password");
  await fill(page, { "Current password": old, "New password": password, "Type it again": password });
  await press(page, "Change password");
}

test("the wallet reminds until there is a backup, which then signs in a new profile", async ({ server, profile }) => {
  const page = await profile();
  const did = await licensedWallet(page, server, "Hill Farm", [MILK], { validUntil: new Date(Date.now() + 9e8).toISOString() });
  await sees(page, "Your licence for “Milk loaded onto truck” expires on");
  await open(page, "/");
  await sees(page, "Your wallet has no backup yet.");
  await inspect(page, "reminders");
  const download = page.waitForEvent("download");
  await press(page, "Save a backup");
  await expect(page.getByText("no backup yet")).toHaveCount(0);
  const backup = await (await download).path();
  expect(await readFile(backup, "utf8")).not.toContain("Hill Farm");

  const other = await profile();
  await other.goto(server.url);
  await press(other, "Restore a backup");
  await other.getByLabel("Choose the backup file").setInputFiles(backup);
  await sees(other, "This is a backup of the wallet");
  await fill(other, { Password: PASSWORD });
  await (await halloumiChain(server, { known: { [MILK]: did } })).open("LOT-0001");
  await press(other, "Restore wallet");
  await signTask(other, "LOT-0001", { Sheep: true, "Milk loaded": "10" });
  await heading(other, "Signed and recorded");
});

test("two tabs that collect licences at the same moment keep them all, and lock together", async ({ server, profile }) => {
  const first = await profile();
  const did = await createWallet(first, server);
  const tabs = [first, await secondTab(first, server)];
  for (const events of [["milk_delivered", "mint_delivered"], [MILK, "mint_loaded_to_track"]]) {
    for (const [index, tab] of tabs.entries()) {
      await open(tab, "/wallet/request");
      await fill(tab, { PIN: await issue(server, did, "Haulage", events[index]) });
    }
    // Both answers are held back until both have come, so that the tabs write together.
    let resolve;
    const both = new Promise((given) => (resolve = given));
    let waiting = tabs.length;
    await first.context().route("**/credential", async (route) => {
      const response = await route.fetch();
      if (--waiting === 0) resolve();
      await both;
      await route.fulfill({ response });
    });
    for (const tab of tabs) await press(tab, "Get my licence");
    for (const tab of tabs) await sees(tab, "Your licence is in your wallet.");
  }
  for (const tab of tabs) await expect(tab.getByLabel("Licence in use").locator("option")).toHaveCount(4);
  await press(first, "Lock");
  await heading(tabs[1], "Unlock your wallet");
  await unlock(tabs[1]);
  await expect(tabs[1].getByLabel("Licence in use").locator("option")).toHaveCount(4);
});

test("a new password ends the old one and locks other tabs, and the private key needs it", async ({ server, profile }) => {
  const page = await profile();
  await licensedWallet(page, server, "Hill Farm", [MILK]);
  const tab = await secondTab(page, server);
  await heading(tab, "Pending tasks");
  await changePassword(page, "not the password", "καινούργιος κωδικός");
  await sees(page, "That password is not right.");
  await changePassword(page, PASSWORD, "καινούργιος κωδικός");
  await sees(page, "Your password is changed.");
  await unlock(tab);
  await sees(tab, "That password is not right.");
  await unlock(tab, "καινούργιος κωδικός".normalize("NFD"));
  await expect(tab.getByRole("banner")).toContainText("Hill Farm");

  await open(tab, "/wallet/me");
  await follow(tab, "Private key");
  await fill(tab, { Password: PASSWORD });
  await press(tab, "Show the private key");
  await sees(tab, "That password is not right.");
  await fill(tab, { Password: "καινούργιος κωδικός" });
  await press(tab, "Show the private key");
  const jwk = JSON.parse(await tab.locator("code").textContent());
  expect((await importJWK(jwk, "EdDSA")).type).toBe("private");
  expect(JSON.stringify(await stored(tab))).not.toContain(jwk.d);
});

for (const hasPrf of [true, false]) {
  test(`a passkey ${hasPrf ? "unlocks the wallet" : "without PRF is explained"}`, async ({ server, profile }) => {
    const page = await profile();
    const devtools = await page.context().newCDPSession(page);
    await devtools.send("WebAuthn.enable");
    const options = { protocol: "ctap2", ctap2Version: "ctap2_1", transport: "internal", hasResidentKey: true, hasUserVerification: true, isUserVerified: true, hasPrf };
    const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", { options });
    // WebAuthn takes a name, but no IP address.
    const did = await createWallet(page, { url: server.url.replace("127.0.0.1", "localhost") });
    await open(page, "/wallet/me");
    await follow(page, "Unlock with a passkey");
    await fill(page, { Password: PASSWORD });
    await press(page, "Set up a passkey");
    await sees(page, hasPrf ? "Your passkey unlocks this wallet." : "This device's passkeys cannot lock a wallet.");
    if (!hasPrf) return;

    await open(page, "/wallet/me");
    await page.reload();
    await press(page, "Unlock with a passkey");
    await sees(page, did);
    await press(page, "Lock");
    await devtools.send("WebAuthn.clearCredentials", { authenticatorId });
    await press(page, "Unlock with a passkey");
    await sees(page, "Your password still works.");
    await unlock(page);
    await sees(page, did);
  });
}
