// Rounds and stores off the main road, the ministry's side of them, and the demo's month.

import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { DAIRY, FARMS, HAULIER, clients, day, enrol, play } from "./support/dairy.js";
import { admin, call } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { demoWallet, field, fill, follow, heading, join, open, press, sees, signIn, unlock, verdict, waiting } from "./support/people.js";
import { newFolder, sealmark } from "./support/server.js";
import { DESK, expect, test } from "./support/test.js";

const UTC = ["--time-zone", "UTC"];

test("a first round outlasts a reload, and a refused one is mended from what was typed", async ({ serve, profile }) => {
  const server = await serve({ flags: UTC });
  await enrol(server);
  const driver = await profile({ timezoneId: "UTC" });
  await join(driver, server, HAULIER.businessId);
  await follow(driver, "Start a round");
  await fill(driver, { "Name of the round": "Morning", Producer: DAIRY.businessId, "Another farm's number": "CY-9999" });
  await sees(driver, DAIRY.legalName);
  await press(driver, "Add the farm");
  await sees(driver, "No business has the number “CY-9999”.");
  await fill(driver, { "Another farm's number": FARMS[1].businessId });
  await press(driver, "Add the farm");
  await driver.locator(".stops input").fill("5,000");
  await sees(driver, "This is not counted yet.");
  await driver.locator(".stops input").fill("5000");
  await sees(driver, "This holding can give at most 900 L.");
  await driver.evaluate(() => navigator.serviceWorker.ready);
  await expect.poll(() => driver.evaluate(async () => (await (await caches.open((await caches.keys())[0])).keys()).some(({ url }) => url.includes("extra")))).toBe(true);

  await driver.context().setOffline(true);
  await driver.reload();
  await unlock(driver);
  await expect(driver.locator(".stops input")).toHaveValue("5000");
  await fill(driver, { "Another farm's number": "CY-9999" });
  await press(driver, "Add the farm");
  await driver.getByLabel("CY-9999 · Goat").fill("120");
  await inspect(driver, "supply-round-warnings");
  await driver.getByRole("button", { name: "Sign the round" }).dblclick();
  await expect(waiting(driver)).toHaveCount(1);
  await driver.context().setOffline(false);
  await sees(driver, "Line 2 of “pickups”: No business has the number “CY-9999”.");
  await inspect(driver, "supply-refused");
  await press(driver, "Open what I entered");
  await driver.getByLabel("CY-9999 · Goat").fill("");
  await press(driver, "Sign the round");
  await sees(driver, "In doubt: 4,100 L");

  await follow(driver, "Round Morning");
  await inspect(driver, "supply-signed-round");
  await follow(driver, "Correct this round");
  await driver.locator(".stops input").fill("500");
  await fill(driver, { Reason: "One nought too many" });
  await press(driver, "Sign the round");
  await sees(driver, "Round Morning · 500 L");
  expect(await admin(server, "/alerts")).toEqual([]);
});

test("a dairy works through a day with no signal, and a batch over its yield waits to be mended", async ({ serve, profile }) => {
  const server = await serve({ flags: UTC });
  await enrol(server);
  const [{ haulier }, dairy, { date, expiry }] = [await clients(server), await profile({ timezoneId: "UTC" }), day(Date.now())];
  const pickups = [{ businessId: FARMS[1].businessId, kind: "sheep", quantity: 800 }];
  await haulier.send("/round", { material: "MILK", roundId: "Morning", date, confidential: { to: DAIRY.businessId, pickups } });
  await join(dairy, server, DAIRY.businessId);
  await heading(dairy, "To receive");
  await dairy.context().setOffline(true);
  await follow(dairy, "Round Morning");
  await fill(dairy, { "Name of the new store": "Silo", "As metered": "800" });
  await press(dairy, "Sign the reception");
  await follow(dairy, "Draw a batch");
  await fill(dairy, { "Batch number": "LOT-0001", Silo: "600" });
  await sees(dairy, "It can yield at most 150 kg.");
  await press(dairy, "Sign the draw");
  await follow(dairy, "Batch LOT-0001");
  await fill(dairy, { "Expiry date": expiry, "Weight made": "160" });
  await sees(dairy, "That is 10 kg over the 150 kg that it can yield.");
  await press(dairy, "Sign and finish");
  await expect(waiting(dairy)).toHaveCount(3);

  await dairy.context().setOffline(false);
  await sees(dairy, "what was drawn can yield at most 150 kg");
  await press(dairy, "Open what I entered");
  await expect(field(dairy, "Expiry date")).toHaveValue(expiry);
  await fill(dairy, { "Weight made": "140" });
  await press(dairy, "Sign and finish");
  await sees(dairy, "Signed and recorded: Batch LOT-0001, finished: 140 kg");
  await follow(dairy, "Its QR code");
  await follow(dairy, "See the batch, or recall it");
  await follow(dairy, "Correct what was drawn");
  await fill(dairy, { Silo: "60" });
  await expect(dairy.locator(".notice.bad")).toHaveText("It can yield at most 15 kg.");
  await sees(dairy, "its page warns shoppers and the ministry is told");
  await inspect(dairy, "supply-draw-correction");
  await open(dairy, "/");
  await follow(dairy, "Clean, move or sell");
  await fill(dairy, { Sold: true, "How much": "50", Buyer: HAULIER.businessId });
  await press(dairy, "Sign and send");
  await sees(dairy, "150 L");
  await follow(dairy, "History and settings");
  await heading(dairy, "Latest rounds");
  await inspect(dairy, "supply-history");
  await follow(dairy, "Silo: Sold");
  await fill(dairy, { "It did not happen": true, Reason: "It was never fetched" });
  await press(dairy, "Sign the correction");
  await sees(dairy, "Silo: Sold (corrected)");
  await sees(dairy, "200 L");
});

test("a farmer's open pickup stays open when a new one comes, and a ruling on it is explained", async ({ serve, profile }) => {
  const server = await serve({ flags: UTC });
  await enrol(server);
  const [{ haulier }, farmer] = [await clients(server), await profile()];
  const collect = (roundId, quantity) => {
    const pickups = [{ businessId: FARMS[1].businessId, kind: "sheep", quantity }];
    return haulier.send("/round", { material: "MILK", roundId, date: day(Date.now()).date, confidential: { to: DAIRY.businessId, pickups } });
  };
  const { documentId } = await collect("Morning", 169);
  await join(farmer, server, FARMS[1].businessId);
  await farmer.locator("summary", { hasText: "169 L" }).click();
  await collect("Evening", 166);
  await press(farmer, "Refresh");
  await sees(farmer, "Sheep 166 L");
  await expect(farmer.locator("details[open]")).toContainText("169 L");
  await fill(farmer, { "What is wrong?": "It was 120" });
  await press(farmer, "Dispute it");
  await sees(farmer, "Disputed");
  await admin(server, "/clear_doubt", { documentId, reason: "Checked the slip" });
  await press(farmer, "Refresh");
  await sees(farmer, "The ministry has decided that this figure stands: Checked the slip");
});

test("a farm disputes a pickup from its receipt, and the ministry follows it to the packs", async ({ serve, profile, gateway }) => {
  const server = await serve({ flags: [...UTC, ...gateway.flags] });
  await enrol(server);
  await admin(server, "/businesses", { businesses: [{ businessId: FARMS[9].businessId, phone: "+35799123456" }] });
  const [signers, figures] = [await clients(server), day(Date.now())];
  figures.vats.forEach((vat) => (vat.kg += 125));
  const ids = await play(figures, (signer, route, statement) => signers[signer].send(route, statement));

  const farmer = await profile();
  await expect.poll(() => gateway.messages).toHaveLength(1);
  await farmer.goto(gateway.messages[0].Body.match(/http\S+/)[0]);
  await farmer.getByText("This is wrong").click();
  await inspect(farmer, "receipt");
  await fill(farmer, { "What is wrong?": "<b>No tanker came</b>" });
  await press(farmer, "Dispute it");
  await sees(farmer, "Disputed");

  const officer = await profile({ viewport: DESK });
  await signIn(officer, server);
  await follow(officer, "See to them");
  await sees(officer, "The supplier disputes it: <b>No tanker came</b>");
  await inspect(officer, "portal-alerts");
  await follow(officer, "See the round");
  await officer.getByText(FARMS[1].legalName, { exact: true }).click();
  await inspect(officer, "portal-round");
  await press(officer, "Withdraw this pickup");
  await fill(officer, { Reason: "Antibiotics" });
  await press(officer, "Yes, withdraw it");
  await sees(officer, "Withdrawn. It is doubtful in every store and batch that holds it.");

  const phone = await profile();
  for (const [id, expected] of [[ids[1], "verified"], [ids[0], "caution"]]) {
    await phone.goto(`${server.url}/document?id=${id}`);
    await verdict(phone, expected);
  }
  await sees(phone, "In doubt");
  await inspect(phone, "page-drawn-caution");
  await officer.locator("details[open]").getByRole("link", { name: "Trace and recall" }).click();
  await expect(officer.getByText(figures.vats[4].lot)).toBeVisible();
  await expect(officer.getByText(figures.vats[1].lot)).toHaveCount(0);
  await inspect(officer, "portal-trace-drawn");

  await open(officer, "/portal/alerts");
  await follow(officer, "See the batch");
  await heading(officer, "Confidential");
  await inspect(officer, "portal-batch-drawn");
  await officer.goto(`${server.url}/portal/supply?id=${DAIRY.businessId}`);
  await heading(officer, "Stores");
  await inspect(officer, "portal-supply");
});

test("an admin defines a material and has a product draw from it", async ({ server, profile }) => {
  const details = [{ key: "pressed-on", label: "Pressed on", type: "date" }, { key: "must", label: "Must", type: "quantity", unit: "L" }];
  await admin(server, "/newProduct", { productName: "WINE", label: "Wine", requiredEvents: ["pressed"], lastInChainEvent: "pressed", eventsDetails: [{ type: "pressed", details }] });
  const page = await profile({ viewport: DESK });
  await signIn(page, server);
  await open(page, "/portal/materials");
  await sees(page, "starting values, not measurements");
  await inspect(page, "portal-materials");
  await follow(page, "New material");
  await fill(page, { "Name of the material": "Grapes", Unit: "kg", "Hours that it may be kept": "240", Name: "Black Mavro", "Ceiling (optional)": "4.5", In: "A year" });
  await inspect(page, "portal-material");
  await press(page, "Save the material");
  await sees(page, "At most 4.5 kg a year from one head or tree");

  await open(page, "/portal/products");
  await page.getByRole("link", { name: /^Wine/ }).click();
  await follow(page, "Have it draw from stores");
  await fill(page, { Material: "Grapes", "Black Mavro": "70", "The kind that is limited": "Black Mavro", "At most": "90" });
  await inspect(page, "portal-recipe");
  await press(page, "Save");
  await sees(page, "At most 90%");
  await inspect(page, "portal-product-drawn");
  expect((await call(`${server.url}/materials`))[0].material.kinds).toEqual([{ kind: "black_mavro", label: "Black Mavro", ceiling: { most: "4.5", per: "year" } }]);
});

test("the demo has a month of a dairy's work, and olive oil", async ({ serve, profile }) => {
  const server = await serve({ command: "demo" });
  const page = await profile({ locale: "el-CY" });
  for (const [label, share] of [["From a silo", "Πρόβειο"], ["Olive oil", "Λαδοελιά"]]) {
    await page.goto(server.printed(label));
    await verdict(page, "verified");
    await expect(page.locator(".share").filter({ hasText: share }).first()).toBeVisible();
    await sees(page, "Shares and yield checked on this phone");
  }
  await inspect(page, "page-oil");
  expect((await admin(server, "/alerts")).map(({ kind }) => kind).filter((kind) => kind !== "yield")).toEqual(["doubt"]);
  expect((await admin(server, `/supply/rounds?businessId=${DAIRY.businessId}`)).length).toBeGreaterThan(60);
  for (const [role, title] of [["Shepherd", "Nothing waits for your answer."], ["Tanker driver", "Latest rounds"], ["Cheesemaker", "To finish"]]) {
    const wallet = await profile({ locale: role === "Tanker driver" ? "tr-CY" : "el-CY" });
    await wallet.goto(server.url);
    await demoWallet(wallet, role);
    if (role === "Shepherd") await wallet.getByRole("button", { name: "Επιβεβαίωση όλων" }).click();
    await sees(wallet, title);
    await inspect(wallet, `demo-${role.split(" ")[0].toLowerCase()}`);
  }
});

test("a round left waiting by version 1 of the queue is still there", async ({ serve, profile }) => {
  const [page, data] = [await profile({ serviceWorkers: "block" }), await newFolder()];
  const sample = (name) => fileURLToPath(new URL(`../server-fns/fixtures/v2/supply/${name}`, import.meta.url));
  expect(await sealmark("restore", sample("backup.gz"), "--data", data)).toMatchObject({ code: 0 });
  await page.route("**/round", (route) => route.abort());
  await page.goto((await serve({ data })).url);
  const entries = await readFile(sample("wallet-storage.json"), "utf8");
  await page.evaluate((entries) => Object.assign(localStorage, entries), JSON.parse(entries));
  await page.reload();
  await heading(page, "Unlock your wallet");
  await unlock(page);
  await expect(page.getByRole("main")).toContainText(/Round Evening .*321\.5 L/);
});
