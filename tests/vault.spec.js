// What the browser keeps, and what happens when that goes wrong.

import { issue } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { PASSWORD, createWallet, fill, heading, open, press, redeem, stored, unlock } from "./support/people.js";
import { expect, test } from "./support/test.js";

test("storage shows nothing but a DID, ciphertext and how its key is derived", async ({ server, profile }) => {
  const page = await profile();
  const did = await createWallet(page, server);
  await redeem(page, await issue(server, did, "Secret Hill Farm", "milk_loaded_to_track"));

  const storage = await stored(page);
  const { [`sealmark.wallet.${did}`]: text, ...beside } = storage;
  expect(Object.keys(beside).length).toBeGreaterThan(0);
  for (const entry of Object.entries(beside)) expect(entry.join(" ")).toMatch(/^sealmark\.[a-z]+\.[\w-]{43} 1\.[\w-]+$/);
  expect(await page.evaluate(async () => [sessionStorage.length, document.cookie, await indexedDB.databases()])).toEqual([0, "", []]);
  const { ciphertext, wrappedKey, ...rest } = JSON.parse(text);
  expect(rest).toEqual({
    format: "sealmark-vault",
    version: 1,
    did,
    kdf: { algorithm: "argon2id", memoryKiB: 65536, passes: 3, lanes: 1, salt: expect.any(String) },
    checksum: expect.stringMatching(/^sha256:/),
  });
  for (const readable of [text, ...[ciphertext, wrappedKey, ...Object.values(beside).map((value) => value.slice(2))].map((sealed) => Buffer.from(sealed, "base64url").toString("latin1"))]) {
    expect(readable).not.toMatch(/Secret Hill|HALLOUMI|eyJhbGci|"d":|olive tree/);
  }
});

test("a wrong password gets a clear message, and the right one opens the same wallet", async ({ server, profile }) => {
  const page = await profile();
  const did = await createWallet(page, server);
  await press(page, "Lock");
  await unlock(page, "not the password");
  await expect(page.getByRole("alert")).toHaveText("That password is not right. Try again.");
  await page.reload();
  await unlock(page);
  await expect(page.getByText(did)).toBeVisible();
});

test("damaged storage is reported, and never overwritten", async ({ server, profile }) => {
  const page = await profile();
  const did = await createWallet(page, server);
  const key = `sealmark.wallet.${did}`;
  const sound = (await stored(page))[key];
  const flipped = sound.replace(/"ciphertext":"(.)/, (_, first) => `"ciphertext":"${first === "A" ? "B" : "A"}`);
  const store = (value) => page.evaluate(([key, value]) => localStorage.setItem(key, value), [key, value]);

  await store(flipped);
  const pin = await issue(server, did, "Farm", "milk_loaded_to_track");
  await fill(page, { PIN: pin });
  await press(page, "Get my licence");
  await expect(page.getByRole("alert")).toContainText("damaged");
  expect((await stored(page))[key]).toBe(flipped);

  for (const damaged of [sound.slice(0, 100), "{}", "", flipped]) {
    await store(damaged);
    await page.reload();
    await expect(page.getByRole("alert")).toContainText("This wallet's saved data is damaged. It has been left untouched");
  }
  await inspect(page, "damaged");
  await press(page, "Create a new wallet");
  await fill(page, { Password: PASSWORD, "Type it again": PASSWORD });
  await press(page, "Create wallet");
  await heading(page, "Request licence");
  expect((await stored(page))[key]).toBe(flipped);

  await page.reload();
  await press(page, "Restore a backup");
  await page.getByLabel("Choose the backup file").setInputFiles({ name: "backup.json", mimeType: "application/json", buffer: Buffer.from(sound) });
  await fill(page, { Password: PASSWORD });
  await press(page, "Restore wallet");
  await redeem(page, pin);
  await open(page, "/wallet/me");
  await expect(page.getByText(did)).toBeVisible();
  expect(Object.values(await stored(page))).toContain(flipped);
});

test("blocked storage and full storage each get a clear message, and the PIN is not spent", async ({ server, profile }) => {
  const blocked = await profile();
  await blocked.addInitScript(() => Object.defineProperty(window, "localStorage", { get: () => { throw new DOMException("", "SecurityError"); } }));
  await blocked.goto(server.url);
  await expect(blocked.getByRole("alert")).toContainText("blocking storage");

  const page = await profile();
  const pin = await issue(server, await createWallet(page, server), "Farm", "milk_loaded_to_track");
  await page.evaluate(() => {
    Object.keys(localStorage).filter((key) => key.startsWith("sealmark.answer.")).forEach((key) => localStorage.removeItem(key));
    for (let size = 1 << 23, filler = ""; size >= 1; size >>= 1) {
      try {
        localStorage.setItem("filler", filler + "x".repeat(size));
        filler += "x".repeat(size);
      } catch { /* Half as much may fit. */ }
    }
  });
  await fill(page, { PIN: pin });
  await press(page, "Get my licence");
  await expect(page.getByRole("alert")).toContainText("storage is full");
  await page.evaluate(() => localStorage.removeItem("filler"));
  await redeem(page, pin);
});
