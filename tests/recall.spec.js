// Rules, intermediates, corrections and recalls, as people meet them.

import { readFile } from "node:fs/promises";
import readXlsxFile from "read-excel-file/node";
import { DETAILS, admin, business, halloumiChain } from "./support/jose-client.js";
import { inspect, readQrCode } from "./support/looks.js";
import { field, fill, follow, heading, licensedWallet, open, openTask, press, sees, signIn, signTask, verdict } from "./support/people.js";
import { DESK, expect, test } from "./support/test.js";

const [MILK, PRODUCED] = ["milk_loaded_to_track", "halloumi_produced"];
const group = (scope, name) => scope.getByRole("group", { name, exact: true });

/** Curd, with its details by the API and the rest in the portal. */
async function defineCurd(server, portal) {
  const { events } = JSON.parse(await readFile(new URL("../server-fns/service/products/curd.json", import.meta.url)));
  await admin(server, "/newProduct", { productName: "Curd", requiredEvents: events.map(({ type }) => type), lastInChainEvent: "curd_made", eventsDetails: events });
  await open(portal, "/portal/products");
  await follow(portal, "Curd");
  await follow(portal, "Edit the rules");
  await press(portal, "Add a rule");
  await fill(portal, { "What shoppers read": "Made after milking", "Kind of rule": "One date is not after another" });
  await fill(portal, { "Earlier date": "Milking date · Milk collected", "Later date": "Production date · Curd made", "How much was made": "Weight made (kg)" });
  await press(portal, "Save the rules");
  await sees(portal, "Saved.");
}

test("milk goes from a farm through a curd maker to a dairy, and a recall from the farm reaches the shopper", async ({ server, profile }) => {
  test.slow();
  const [portal, farm, maker, dairy, phone] = [await profile({ viewport: DESK }), await profile(), await profile(), await profile(), await profile()];
  await signIn(portal, server);
  await defineCurd(server, portal);
  await licensedWallet(farm, server, "=Goat Farm", ["milk_collected"], { productName: "Curd" });
  await licensedWallet(maker, server, "Village Creamery", ["curd_made"], { productName: "Curd" });
  const { actors } = await halloumiChain(server, { known: { [PRODUCED]: await licensedWallet(dairy, server, "Carob Dairy", [PRODUCED]) } });

  await open(maker, "/wallet/new-batch");
  await fill(maker, { "Batch number": "CURD-0001" });
  await press(maker, "Sign and open the batch");
  await sees(maker, "You sign last.");
  await signTask(farm, "CURD-0001", { "Milking date": "2026-03-02", Goat: true, "Milk loaded": "900" });
  await heading(farm, "Signed and recorded");
  await signTask(maker, "CURD-0001", { "Production date": "2026-03-01", "Weight made": "140", "Who else may use this batch (optional)": "Any producer" });
  await expect(maker.getByRole("alert")).toContainText("Made after milking");
  await fill(maker, { "Production date": "2026-03-03" });
  await press(maker, "Sign and send");
  await sees(maker, "The batch is complete");

  await open(dairy, "/wallet/new-batch");
  await fill(dairy, { "Batch number": "LOT/26%01", "GTIN (optional)": "9521234567899", "Add a batch that goes into this one (optional)": "Curd, batch CURD-0001 · Village Creamery" });
  await fill(dairy, { "Used of Curd, batch CURD-0001": "150" });
  await press(dairy, "Sign and open the batch");
  await expect(dairy.getByRole("alert")).toContainText("140 kg is left");
  await inspect(dairy, "new-batch-with-input");
  await fill(dairy, { "Used of Curd, batch CURD-0001": "80" });
  await press(dairy, "Sign and open the batch");
  await sees(dairy, "You sign last.");
  const documentId = dairy.url().match(/0x\w+/)[0];
  for (const actor of actors.slice(0, -1)) await actor.send("/update_batch", { documentId, eventDetails: DETAILS[actor.event] });
  await signTask(dairy, "LOT/26%01", { "Expiry date": "2099-06-30", Sheep: "30", Goat: "19", Cow: "51" });
  await expect(dairy.getByRole("alert")).toContainText("Cow is 51%");
  await fill(dairy, { Sheep: "20", Goat: "30", Cow: "50" });
  await press(dairy, "Sign and send");

  await phone.goto(readQrCode(await dairy.locator(".qr").screenshot()));
  expect(phone.url()).toBe(`${server.url}/01/09521234567899/10/LOT%2F26%2501?17=990630`);
  await verdict(phone, "verified");
  await phone.locator(".tree summary").click();
  await expect(phone.locator(".tree")).toContainText(/Curd, batch CURD-0001.*Village Creamery · 80 kg.*=Goat Farm.*900 L/);
  for (const words of ["Milk shares add up to 100%", "No pig rennet"]) await sees(phone, words);
  await inspect(phone, "page-tree");
  await phone.goto("about:blank");

  await open(portal, "/portal/trace");
  await fill(portal, { Business: "=Goat Farm", "First day": "2026-03-03", "Last day": "2026-03-09" });
  await press(portal, "Find the batches");
  await heading(portal, "No batch is affected");
  await fill(portal, { "First day": "2026-03-02" });
  await expect(portal.getByText("No batch is affected")).toHaveCount(0);
  await press(portal, "Find the batches");
  await heading(portal, "=Goat Farm, from 2 March 2026 to 9 March 2026");
  await sees(portal, "Batches affected: 2. Not yet recalled: 2.");
  const download = portal.waitForEvent("download");
  await press(portal, "Export a spreadsheet");
  const [{ data: rows }] = await readXlsxFile(await (await download).path());
  expect(rows.map((row) => row.slice(0, 9))).toEqual(expect.arrayContaining([
    ["Curd", "CURD-0001", "Village Creamery", "Complete", "Milk collected", "=Goat Farm", new Date("2026-03-02"), 900, "L"],
    ["Halloumi", "LOT/26%01", "Carob Dairy", "Complete", "Curd, batch CURD-0001", "Village Creamery", null, 80, "kg"],
  ]));
  await press(portal, "Recall them all");
  await fill(portal, { Reason: "Antibiotics in the milk" });
  await press(portal, "Yes, recall");
  await sees(portal, "All of them are recalled.");

  await phone.goBack();
  await verdict(phone, "caution");
  await expect(phone.locator("main > :first-child")).toContainText(/^Recalled.*Do not consume.*Antibiotics in the milk/);
  await inspect(phone, "page-recalled");
  await open(dairy, "/wallet/codes");
  await sees(dairy, "Recalled");
});

test("a farm corrects its step, and the dairy reassigns a task, cancels one batch and recalls another", async ({ server, profile }) => {
  const [farm, dairy, phone] = [await profile(), await profile(), await profile()];
  const known = { [MILK]: await licensedWallet(farm, server, "Hill Farm", [MILK]), [PRODUCED]: await licensedWallet(dairy, server, "Carob Dairy", [PRODUCED]) };
  const { actors } = await halloumiChain(server, { known });
  const spare = await business(server, "Spare Farm", MILK);
  await business(server, "Late Farm", MILK);
  for (const id of ["LOT-0001", "LOT-0002"]) {
    await open(dairy, "/wallet/new-batch");
    await fill(dairy, { "Batch number": id });
    for (const name of id === "LOT-0001" ? ["Hill Farm", "Late Farm"] : []) await fill(group(dairy, "Milk loaded onto truck"), { "Who will sign": name });
    await press(dairy, "Sign and open the batch");
    await sees(dairy, "0 of 6 steps signed");
  }
  await follow(dairy, "Change or cancel");
  await press(dairy, "Cancel this batch");
  await fill(dairy, { Reason: "The vat broke" });
  await press(dairy, "Yes, cancel it");
  await sees(dairy, "The vat broke");

  await signTask(farm, "LOT-0001", { "Milking date": "2026-03-04", Mixed: true, "Milk loaded": "70.5" });
  await heading(farm, "Signed and recorded");
  await open(farm, "/wallet/done");
  await follow(farm, "LOT-0001");
  await follow(farm, "Correct my step");
  await expect(field(farm, "Milk loaded")).toHaveValue("70.5");
  await fill(farm, { "Milk loaded": "705", Reason: "A slip of the thumb" });
  await press(farm, "Sign the correction");
  await sees(farm, "Before it was corrected");

  await openTask(dairy, "LOT-0001");
  await follow(dairy, "Change or cancel");
  const form = dairy.locator("form", { hasText: "In place of Late Farm" });
  await fill(form, { "In place of Late Farm": "Spare Farm" });
  await press(form, "Sign the change");
  await sees(dairy, "Waiting for Spare Farm");
  const documentId = dairy.url().match(/0x\w+/)[0];
  for (const actor of [spare, ...actors.slice(1, -1)]) await actor.send("/update_batch", { documentId, eventDetails: DETAILS[actor.event] });
  await signTask(dairy, "LOT-0001", { "Expiry date": "2099-06-30", Sheep: "100" });
  await phone.goto(readQrCode(await dairy.locator(".qr").screenshot()));
  await verdict(phone, "verified");
  await expect(phone.locator(".timeline > li").first()).toContainText(/A slip of the thumb.*705 L.*Before it was corrected.*70.5 L/);
  await inspect(phone, "page-corrected");

  await follow(dairy, "See the batch, or recall it");
  await press(dairy, "Recall this batch");
  await fill(dairy, { Reason: "Wrong label" });
  await press(dairy, "Yes, recall");
  await sees(dairy, "This batch was recalled");
  await phone.reload();
  await expect(phone.locator("[data-verdict=caution]")).toContainText("Wrong label");
});

test("an admin adds a seasonal limit, and the other rules are saved as they were", async ({ server, profile }) => {
  const [portal, rules] = [await profile({ viewport: DESK }), async () => (await admin(server, "/products?productName=HALLOUMI")).definition];
  const before = await rules();
  await signIn(portal, server);
  await open(portal, "/portal/products");
  await follow(portal, "Halloumi");
  await follow(portal, "Edit the rules");
  await press(portal, "Add a limit");
  await fill(group(portal, "Limit 2"), { "At most": "70" });
  await press(portal, "Save the rules");
  await sees(portal, "with rising dates");
  await fill(group(portal, "Limit 2"), { From: "2099-09-01" });
  await press(portal, "Save the rules");
  await sees(portal, "At most 70% from 1 September 2099");
  before.rules.find(({ type }) => type === "shareLimit").limits.push({ from: "2099-09-01", most: "70" });
  expect(await rules()).toEqual(before);
});
