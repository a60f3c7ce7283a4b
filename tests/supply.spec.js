// A real dairy's day, in the wallet and from its own files.

import { writeFile } from "node:fs/promises";
import { join as path } from "node:path";
import { committed } from "./support/commitments.js";
import { DAIRY, DAY, FARMS, HAULIER, PACKS, SILOS, clients, csv, day, enrol, play, rows } from "./support/dairy.js";
import { admin, call } from "./support/jose-client.js";
import { inspect, readQrCode, total, transferred } from "./support/looks.js";
import { PASSWORD, field, follow, heading, join, open, press, sees, unlock, verdict, waiting } from "./support/people.js";
import { ADMIN_PASSWORD, BINARY, run, sealmark } from "./support/server.js";
import { PHONE, expect, test } from "./support/test.js";

/** A zone in which it is about noon, so that no day ends during a test. */
const hours = 12 - new Date().getUTCHours();
const ZONE = `Etc/GMT${hours > 0 ? "-" : "+"}${Math.abs(hours)}`;
const NOON = Date.now() + hours * 3_600_000;
const [yesterday, today] = [day(NOON - DAY), day(NOON)];

/** Counts from now on every tap, also one into a field, and every key that is not a part of a number. */
async function taps(page) {
  await page.evaluate(() => {
    window.taps = 0;
    addEventListener("pointerdown", () => window.taps++, true);
    addEventListener("keydown", ({ key }) => (window.taps += !/^[\d.]$/.test(key)), true);
  });
  return () => page.evaluate(() => window.taps);
}

async function type(input, number) {
  await input.click();
  await input.page().keyboard.type(`${number}`);
}

const recorded = (page, what) => expect(page.locator(".notice.good").filter({ hasText: "Signed and recorded" }).filter({ hasText: what })).toBeVisible();

async function sendFile(page, buffer, count) {
  await open(page, "/wallet/supply/file");
  await page.getByLabel("Choose a spreadsheet").setInputFiles({ name: "export.csv", mimeType: "text/csv", buffer });
  await heading(page, "To sign: {count}", { count });
  await press(page, "Sign and send all");
  await sees(page, `Recorded: ${count}.`);
}

test("a day of 80 farms, 4 rounds and 6 vats ends in a verified pack", async ({ serve, profile }) => {
  test.slow();
  const server = await serve({ flags: ["--time-zone", ZONE] });
  await enrol(server);
  const [driver, dairy, farmer] = [await profile({ timezoneId: ZONE }), await profile({ timezoneId: ZONE }), await profile({ timezoneId: ZONE })];
  for (const [page, { businessId }] of [[driver, HAULIER], [dairy, DAIRY], [farmer, FARMS[0]]]) await join(page, server, businessId);
  await sendFile(driver, csv(rows(yesterday, ["pickup"])), 4);
  await sendFile(dairy, csv(rows(yesterday, ["receive", "batch", "cleaned"])), 18);
  await inspect(dairy, "supply-file");

  await open(driver, "/");
  await heading(driver, "Latest rounds");
  await inspect(driver, "supply-rounds");
  await driver.evaluate(() => navigator.serviceWorker.ready);
  await driver.context().setOffline(true);
  const drivers = await taps(driver);
  for (const { name, pickups } of today.rounds) {
    await follow(driver, `Start “${name}”`);
    await expect(driver.locator(".stops label")).toHaveText(pickups.map(({ legalName }) => new RegExp(`^${legalName} ·`)));
    await driver.locator(".stops input").first().click();
    for (const [stop, { quantity }] of pickups.entries()) {
      await expect(driver.locator(".stops input").nth(stop)).toBeFocused();
      await driver.keyboard.type(`${quantity}`);
      if (stop + 1 < pickups.length) await driver.keyboard.press("Enter");
    }
    if (name === "Coast") await inspect(driver, "supply-round");
    await press(driver, "Sign the round");
    await heading(driver, "Latest rounds");
  }
  await expect(waiting(driver)).toHaveCount(4);
  expect(await drivers(), "one at each farm, and two for each round").toBe(80 + 2 * 4);
  await inspect(driver, "supply-rounds-waiting");
  await driver.context().setOffline(false);
  await recorded(driver, "Valley");

  await open(dairy, "/");
  const dairys = await taps(dairy);
  for (const { name, silo, metered } of today.rounds) {
    await follow(dairy, `Round ${name}`);
    await dairy.getByText(silo, { exact: true }).click();
    await type(field(dairy, "As metered"), metered);
    if (name === "Coast") await inspect(dairy, "supply-receive");
    await press(dairy, "Sign the reception");
    await recorded(dairy, name);
  }
  await inspect(dairy, "supply-plant");
  for (const { lot, silo, litres } of today.vats) {
    await follow(dairy, "Draw a batch");
    await expect(field(dairy, "Batch number")).toHaveValue(lot);
    await type(field(dairy, silo), litres);
    await sees(dairy, "That is within the limit of 50%.");
    if (lot.endsWith("-1")) await inspect(dairy, "supply-draw");
    await press(dairy, "Sign the draw");
    await recorded(dairy, lot);
  }
  for (const [number, silo] of SILOS.entries()) {
    await dairy.getByRole("link", { name: "Clean, move or sell" }).nth(number).click();
    await dairy.getByText("Emptied and cleaned", { exact: true }).click();
    if (number === 0) await inspect(dairy, "supply-store");
    await press(dairy, "Sign and send");
    await recorded(dairy, silo);
  }
  for (const { lot, kg, counts } of today.vats) {
    await follow(dairy, `Batch ${lot}`);
    await type(field(dairy, "Weight made"), kg);
    for (const [size, count] of counts.entries()) await type(field(dairy, "Packs").nth(size), count);
    await sees(dairy, "that it can yield, by");
    await sees(dairy, "which leaves");
    if (lot.endsWith("-1")) await inspect(dairy, "supply-finish");
    await press(dairy, "Sign and finish");
    await recorded(dairy, lot);
  }
  await follow(dairy, "Its QR code");
  await expect(dairy.getByRole("img", { name: "QR code of this batch" })).toBeVisible();
  expect(await dairys()).toBeLessThanOrEqual(80);

  await farmer.reload();
  const farmers = await taps(farmer);
  await farmer.getByLabel("Password", { exact: true }).click();
  await unlock(farmer);
  await sees(farmer, `Goat ${today.rounds[0].pickups[0].quantity} L`);
  await inspect(farmer, "supply-deliveries");
  await press(farmer, "Confirm all (2)");
  await sees(farmer, "Nothing waits for your answer.");
  expect(await farmers(), "with unlocking").toBeLessThanOrEqual(3);
  console.log(`taps in a day: driver ${await drivers()}, dairy ${await dairys()}, farmer ${await farmers()}`);

  const link = readQrCode(await dairy.screenshot());
  for (const locale of ["el-CY", "en-GB"]) {
    const phone = await profile({ locale });
    const bytes = total(await transferred(phone, () => phone.goto(link).then(() => verdict(phone, "verified"))));
    const screens = (await phone.evaluate(() => document.documentElement.scrollHeight)) / PHONE.height;
    console.log(`page of a drawn batch in ${locale}: ${bytes} bytes, ${screens.toFixed(2)} screens`);
    expect.soft(bytes).toBeLessThanOrEqual(240_000);
    expect.soft(screens).toBeLessThanOrEqual(2);
    await inspect(phone, "page-drawn");
    if (locale !== "en-GB") continue;
    for (const fact of ["Licensed farms: 40", "Nicosia", "Coast Tankers", "Shares and yield checked on this phone", "What has no tick is the word of"]) await sees(phone, fact);
    await phone.getByText("Who signed, and which rules held").click();
    await expect(phone.locator("section", { hasText: "Checked by" }).locator(".checks")).toHaveCount(0);
    await inspect(phone, "page-drawn-more");
  }
  expect(await admin(server, "/alerts")).toEqual([]);
});

test("nothing public holds the day's farms, stores or amounts", async ({ serve, profile }) => {
  const server = await serve({ flags: ["--time-zone", ZONE] });
  await enrol(server);
  const signers = await clients(server);
  const ids = await play(today, (signer, route, statement) => signers[signer].send(route, committed(statement)));
  const amounts = [...today.rounds.flatMap(({ pickups, metered }) => [metered, ...pickups.map(({ quantity }) => quantity)]), ...today.vats.flatMap(({ litres, kg }) => [litres, kg])];
  const secrets = [...amounts.flatMap((amount) => [`${amount}`, `${Math.round(1000 * amount)}`, amount.toLocaleString("en")]), ...FARMS.flatMap(({ businessId, legalName }) => [businessId, legalName]), ...SILOS];

  const size = (await call(`${server.url}/checkpoint`)).split("\n")[1];
  const mine = `productName=HALLOUMI_PDO&actordid=${signers.dairy.did}&allowedEvent=halloumi_made`;
  const routes = [
    ...ids.flatMap((id) => ["bundle", "document", "epcis", "labels"].map((route) => `/${route}?id=${id}`)),
    ...PACKS.map(([gtin]) => `/01/0${gtin}/10/${today.vats[0].lot}`),
    `/completedBatches?${mine}`, `/completedTasks?${mine}`, "/log/entries", `/tile/entries/000.p/${size}`, "/metrics",
  ];
  const phone = await profile();
  await phone.goto(`${server.url}/document?id=${ids[0]}`);
  await verdict(phone, "verified");
  await writeFile(path(server.data, "bundle.json"), JSON.stringify(await call(`${server.url}/bundle?id=${ids[0]}`)));
  const verified = await sealmark("verify", path(server.data, "bundle.json"), "--trust", server.did);
  expect(verified.code, verified.stderr).toBe(0);
  const texts = { page: await phone.content(), verify: verified.stdout, output: server.output };
  for (const route of routes) {
    const response = await fetch(server.url + route);
    expect(response.status, route).toBe(200);
    texts[route] = await response.text();
  }
  const decoded = (text) => text + (text.match(/eyJ[\w-]+/g) ?? []).map((part) => decoded(Buffer.from(part, "base64url").toString())).join();
  // A figure that is a part of a longer one, as in a drawing or a timing, is another figure.
  const holds = (text, secret) => new RegExp(`(?<![\\d.])${secret.replaceAll(".", "\\.")}(?!\\d)`).test(text);
  for (const [place, text] of Object.entries(texts)) expect(secrets.filter(holds.bind(null, decoded(text))), place).toEqual([]);
  const disclosed = JSON.stringify(await admin(server, "/log/confidential"));
  expect(amounts.filter((amount) => !holds(disclosed, `${amount}`))).toEqual([]);
});

test("sealmark submit takes the day from a file, once, however it was saved", async ({ serve, profile }) => {
  const server = await serve({ flags: ["--time-zone", ZONE] });
  await enrol(server, [{ ...DAIRY, licences: [...DAIRY.licences, ...HAULIER.licences] }]);
  const page = await profile();
  await join(page, server, DAIRY.businessId);
  await open(page, "/wallet/me");
  const download = page.waitForEvent("download");
  await press(page, "Save a backup");
  const wallet = await (await download).path();
  const submit = async (bytes, ...flags) => {
    await writeFile(path(server.data, "day.csv"), bytes);
    return run("env", `SEALMARK_WALLET_PASSWORD=${PASSWORD}`, BINARY, "submit", path(server.data, "day.csv"), "--wallet", wallet, "--server", server.url, ...flags);
  };
  const outcome = async (...given) => submit(...given).then(({ stdout, stderr }) => (stdout ? JSON.parse(stdout) : stderr));
  const size = async () => (await call(`${server.url}/checkpoint`)).split("\n")[1];

  const [table, before] = [rows(today), await size()];
  const mistyped = table.map((cells) => cells.map((cell) => (cell === FARMS[4].businessId ? "CY-0005" : cell)));
  expect(await outcome(csv(mistyped))).toMatch(/Row 6: .*No business has the number “CY-0005”/);
  expect(await outcome(csv(table), "--dry-run")).toEqual({ statements: 22, recorded: 0, unchanged: 0 });
  const unclear = await submit("Date,Round,To,Supplier,Kind,Quantity\n03/04/2026,A,CY-0012,CY-7001,goat,5\n");
  expect([unclear.code, unclear.stderr]).toEqual([1, expect.stringMatching(/“03\/04\/2026” could be .*--date-order/s)]);
  expect(await size()).toBe(before);

  expect(await outcome(csv(table))).toEqual({ statements: 22, recorded: 22, unchanged: 0 });
  const after = await size();
  const european = table.map((cells) => cells.map((cell) => (typeof cell === "number" ? cell.toLocaleString("el") : cell.replace(/^(\d{4})-(\d\d)-(\d\d)$/, "$3/$2/$1"))));
  for (const again of [[csv(table)], [Buffer.concat([Buffer.from("\ufeff"), csv(european, ";")]), "--date-order", "day"]]) {
    expect(await outcome(...again)).toEqual({ statements: 22, recorded: 0, unchanged: 22 });
  }
  table[1][table[0].indexOf("Quantity")] = 1;
  expect(await outcome(csv(table))).toMatch(/Row 2: This has been recorded already, with other details/);
  expect(await size()).toBe(after);

  await page.goto(`${server.url}/01/0${PACKS[2][0]}/10/${today.vats[5].lot}`);
  await sees(page, "Shares and yield checked on this phone");
  const { accessToken } = await call(`${server.url}/login`, { body: { userId: "admin", password: ADMIN_PASSWORD } });
  const audit = await run("env", `SEALMARK_TOKEN=${accessToken}`, BINARY, "audit", server.url, "--trust", server.did, "--state", path(server.data, "audit"));
  expect([audit.code, audit.stdout + audit.stderr]).toEqual([0, expect.stringContaining("Confidential parts replayed: 22")]);
});
