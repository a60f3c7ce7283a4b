// A wallet's tasks say what is true, with a signal and without.

import { DETAILS, admin, business, call, halloumiChain } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { field, fill, follow, heading, licensedWallet, open, openTask, press, rows, sees, signIn, signTask, unlock } from "./support/people.js";
import { DESK, expect, test } from "./support/test.js";

const [MILK, MILK_IN, MINT_IN] = ["milk_loaded_to_track", "milk_delivered", "mint_delivered"];
const ENTRY = { Goat: true, "Milk loaded": "777" };

const signed = async (server, id) => (await call(`${server.direct}/document?id=${id}&fromCustomer=false`)).events;

async function reconnect(server, page) {
  server.network.down = false;
  await page.evaluate(() => dispatchEvent(new Event("online")));
}

async function farmWithTasks(server, page, ...numbers) {
  const chain = await halloumiChain(server, { known: { [MILK]: await licensedWallet(page, server, "Farm", [MILK]) } });
  const ids = [];
  for (const number of numbers) ids.push(await chain.open(number));
  await open(page, "/");
  await expect(page.getByText("Ready to sign")).toHaveCount(numbers.length);
  return { chain, ids };
}

test("the tasks of all licences are shown together, offline too, and each is recorded by itself", async ({ remote, profile }) => {
  const page = await profile();
  const did = await licensedWallet(page, remote, "Haulier", [MILK_IN, MINT_IN]);
  const id = await (await halloumiChain(remote, { known: { [MILK_IN]: did, [MINT_IN]: did } })).open("LOT-0001");
  const task = (step) => page.locator(".tasks", { hasText: step }).getByRole("link");
  await open(page, "/");
  await expect(page.getByText("Ready to sign")).toHaveCount(2);
  await inspect(page, "tasks-of-two-licences");
  remote.network.down = true;
  await press(page, "Refresh");
  await sees(page, "No signal.");

  await task("Milk delivered").click();
  await fill(page, { "Volume delivered": "1195" });
  await press(page, "Sign and send");
  await sees(page, "Waiting for a signal");
  await open(page, "/");
  await task("Mint delivered").click();
  await fill(page, { "Weight delivered": "12" });
  await reconnect(remote, page);
  await expect.poll(() => page.evaluate(() => Object.keys(localStorage).filter((key) => key.includes("unsent")))).toEqual([]);
  expect(await signed(remote, id)).toMatchObject([{ type: MILK_IN }]);
  await expect(field(page, "Weight delivered")).toHaveValue("12");
  await expect(page.getByText("Signed and recorded")).toHaveCount(0);
});

test("two dairies' batches with one number are not taken for each other", async ({ remote, profile }) => {
  const page = await profile();
  const { chain, ids } = await farmWithTasks(remote, page, "LOT-0001");
  const rival = await business(remote, "Rival", chain.actors.at(-1).event);
  const { documentId } = await rival.send("/init_new_batch", chain.opening("LOT-0001"));
  const task = (dairy) => page.locator("main a.row", { hasText: dairy });
  await press(page, "Refresh");
  await expect(task("Rival")).toBeVisible();
  remote.network.down = true;
  await task("Dairy").click();
  await fill(page, ENTRY);
  await press(page, "Sign and send");
  await sees(page, "Waiting for a signal");
  await open(page, "/");
  await task("Rival").click();
  await fill(page, { "Milk loaded": "5" });
  await reconnect(remote, page);
  await expect.poll(() => page.evaluate(() => Object.keys(localStorage).filter((key) => key.includes("unsent")))).toEqual([]);
  expect([(await signed(remote, ids[0])).length, (await signed(remote, documentId)).length]).toEqual([1, 0]);
  await expect(field(page, "Milk loaded")).toHaveValue("5");
  await expect(page.getByText("Signed and recorded")).toHaveCount(0);
});

test("a step that was recorded is no task without a signal, and one that is being changed is not lost", async ({ remote, profile }) => {
  const page = await profile();
  const { ids } = await farmWithTasks(remote, page, "LOT-0001", "LOT-0002");
  await signTask(page, "LOT-0001", ENTRY);
  await heading(page, "Signed and recorded");
  remote.network.down = true;
  await follow(page, "Back to my tasks");
  await sees(page, "No signal.");
  await expect(page.locator("main a.row")).toHaveText([/LOT-0002/]);

  await signTask(page, "LOT-0002", ENTRY);
  await press(page, "Change it");
  await expect(field(page, "Milk loaded")).toHaveValue("777");
  await follow(page, "Back");
  await reconnect(remote, page);
  await sees(page, "You began to change this step, so it is not being sent.");
  await inspect(page, "outbox-held");
  expect(await signed(remote, ids[1])).toEqual([]);
  await press(page, "Send it as it is");
  await sees(page, "Your step for batch LOT-0002 has been sent and recorded.");

  remote.network.down = true;
  await page.evaluate((id) => history.pushState(null, "", `/wallet/batch/${id}`) || dispatchEvent(new Event("popstate")), ids[0]);
  await heading(page, "Batch");
  await expect(page.getByRole("link", { name: "Back" })).toBeVisible();
});

test("signing anew what was recorded unheard succeeds, and other details are not passed off as recorded", async ({ remote, profile }) => {
  const page = await profile();
  const { ids } = await farmWithTasks(remote, page, "LOT-0001", "LOT-0002");
  for (const [index, volume, outcome] of [[0, "777", "Signed and recorded"], [1, "778", "already been recorded, with other details"]]) {
    await openTask(page, `LOT-000${index + 1}`);
    await fill(page, ENTRY);
    remote.network.loseAnswers = true;
    await press(page, "Sign and send");
    await sees(page, "Waiting for a signal");
    remote.network.down = true;
    await press(page, "Change it");
    await fill(page, { "Milk loaded": volume });
    Object.assign(remote.network, { down: false, loseAnswers: false });
    await press(page, "Sign and send");
    await sees(page, outcome);
    expect(await signed(remote, ids[index])).toMatchObject([{ eventDetails: { "milk-volume": 777 } }]);
  }
});

test("the first screen tells of a cancelled batch, a task given away and a revoked licence", async ({ server, profile }) => {
  const page = await profile();
  const { chain, ids } = await farmWithTasks(server, page, "LOT-0001", "LOT-0002");
  const [{ did }, dairy, spare] = [chain.actors[0], chain.actors.at(-1), await business(server, "Spare", MILK)];
  await dairy.send("/cancel_batch", { documentId: ids[0], cancel: "The vat broke" });
  await dairy.send("/reassign_task", { documentId: ids[1], reassign: { type: MILK, from: did }, to: spare.did });
  await admin(server, "/revoke_vc", { actorDID: did, reason: "Failed inspection" });
  await press(page, "Refresh");
  await expect(page.locator(".news li")).toHaveText(["Dairy no longer asks you to sign for batch LOT-0002.", "Batch LOT-0001 of Dairy was cancelled: The vat broke"]);
  await expect(page.getByRole("alert")).toContainText(/“Milk loaded onto truck” was revoked on .*: Failed inspection/);
  await inspect(page, "news");
  await press(page, "I have read this");
  await open(page, "/wallet/done");
  await expect(page.locator("main a.row")).toHaveText([/LOT-0001.*Cancelled/]);
  await inspect(page, "withdrawn-of-wallet");
  await open(page, "/");
  await sees(page, "Failed inspection");
  await expect(page.locator(".news")).toHaveCount(0);
});

test("a phone whose clock is wrong signs by the server's, and a draft does not keep the date that the app filled in", async ({ server, profile }) => {
  const page = await profile({ timezoneId: "UTC", serviceWorkers: "block" });
  await page.clock.setSystemTime(Date.now() + 7 * 60_000);
  const chain = await halloumiChain(server, { known: { halloumi_produced: await licensedWallet(page, server, "Dairy", ["halloumi_produced"]) } });
  await open(page, "/wallet/new-batch");
  await fill(page, { "Batch number": "LOT-0001" });
  await press(page, "Sign and open the batch");
  await sees(page, "You sign last.");
  const [{ documentId }] = await call(`${server.url}/pendingBatches`);
  for (const actor of chain.actors.slice(0, -1)) await actor.send("/update_batch", { documentId, eventDetails: DETAILS[actor.event] });

  await openTask(page, "LOT-0001");
  await fill(page, { Sheep: "100" });
  const tomorrow = new Date(Date.parse(await field(page, "Production date").inputValue()) + 36 * 3_600_000);
  await page.route("**", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, headers: { ...response.headers(), date: tomorrow.toUTCString() } });
  });
  await page.reload();
  await unlock(page);
  await expect(field(page, "Sheep")).toHaveValue("100");
  await expect(field(page, "Production date")).toHaveValue(tomorrow.toISOString().slice(0, 10));
  await page.unrouteAll({ behavior: "ignoreErrors" });
});

test("the portal's lists open on every product, and a recall of a list that has changed shows the new list", async ({ server, profile }) => {
  const [portal, chain] = [await profile({ viewport: DESK }), await halloumiChain(server)];
  await chain.finish("LOT-0001");
  await signIn(portal, server);
  await open(portal, "/portal/trace");
  await fill(portal, { Business: "Farm", "First day": "2026-03-04", "Last day": "2026-03-04" });
  await press(portal, "Find the batches");
  await press(portal, "Recall them all");
  await fill(portal, { Reason: "Antibiotics" });
  await chain.finish("LOT-0002");
  await press(portal, "Yes, recall");
  await sees(portal, "Nothing was recalled.");
  await expect(portal.locator("main a.row")).toHaveCount(2);
  await inspect(portal, "trace-changed");
  await press(portal, "Recall them all");
  await fill(portal, { Reason: "Antibiotics" });
  await press(portal, "Yes, recall");
  await sees(portal, "All of them are recalled.");

  await admin(server, "/products", { productName: "HALLOUMI" }, "DELETE");
  await open(portal, "/portal/withdrawn");
  await expect(field(portal, "Product")).toHaveValue("");
  await expect(rows(portal)).toHaveCount(2);
  await inspect(portal, "withdrawn-of-all");
});
