// Links, labels and EPCIS, read by what others wrote.

import { existsSync, readFileSync } from "node:fs";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { DigitalLink } from "digital-link.js";
import { PNG } from "pngjs";
import { admin, business, call, halloumiChain } from "./support/jose-client.js";
import { inspect, readQrCode } from "./support/looks.js";
import { heading, sees, verdict } from "./support/people.js";
import { sealmark } from "./support/server.js";
import { DESK, expect, test } from "./support/test.js";
import { VECTORS } from "./support/vectors.js";

const GTIN = "9521234567899";
const SCHEMA = `${VECTORS}/epcis/EPCIS-JSON-Schema.json`;

const linkOf = async (server, id) => (await call(`${server.url}/document?id=${id}&fromCustomer=false`)).link;

test("digital-link.js parses the links, and the phone and the command line follow them", async ({ serve, profile }) => {
  const server = await serve({ path: "/v3/tnt" });
  const [chain, phone] = [await halloumiChain(server), await profile()];
  for (const lot of ["LOT-2026.03_A", "26/03%50/A%2F", "!&'()*+,:;<=>?"]) {
    const link = await linkOf(server, (await chain.finish(lot, { gtin: GTIN })).documentId);
    const parsed = DigitalLink(link);
    expect(parsed.isValid(), link).toBe(true);
    expect([parsed.getIdentifier(), decodeURIComponent(parsed.getKeyQualifier("10")), parsed.getAttribute("17")]).toEqual([{ "01": `0${GTIN}` }, lot, "990630"]);
    await phone.goto(link);
    await verdict(phone, "verified");
    await expect(phone).toHaveTitle(`Halloumi, batch ${lot}`);
    expect(await sealmark("verify", link, "--trust", server.did)).toMatchObject({ code: 0 });
  }
  await phone.getByRole("link", { name: "Türkçe" }).click();
  await verdict(phone, "verified");
  expect(await sealmark("verify", await linkOf(server, (await chain.finish("NO-GTIN-1")).documentId), "--trust", server.did)).toMatchObject({ code: 0 });
});

test("a label printed at 20 mm and 300 dpi is read, and so are the SVG and the PNG", async ({ server, profile }) => {
  const [chain, printer] = [await halloumiChain(server), await profile({ viewport: DESK, deviceScaleFactor: 300 / 96 })];
  for (const [lot, more] of [["LOT-0001", {}], ["%/".repeat(10), { gtin: GTIN }]]) {
    const { documentId } = await chain.finish(lot, more);
    const link = await linkOf(server, documentId);
    await printer.emulateMedia({ media: "print" });
    await printer.goto(`${server.url}/labels?id=${documentId}`);
    await expect(printer.locator(".label")).toHaveCount(21);
    const printed = await printer.locator(".label img").last().screenshot();
    expect(Math.abs((PNG.sync.read(printed).width / 300) * 25.4 - 20)).toBeLessThan(0.5);
    expect(readQrCode(printed)).toBe(link);
    expect((await printer.pdf({ preferCSSPageSize: true })).toString("latin1").match(/\/Type \/Page\b/g)).toHaveLength(1);
    expect(readQrCode(Buffer.from(await (await fetch(`${server.url}/code.png?id=${documentId}`)).arrayBuffer()))).toBe(link);
  }
  const screen = await profile();
  await screen.goto(printer.url());
  await inspect(screen, "labels");
  expect(await call(`${server.url}/labels?id=${await chain.open("LOT-0002")}`)).toContain("Labels for batch LOT-0002");
});

test("long names give way to a label's batch and expiry, and a recalled batch's labels are refused in words", async ({ server, profile }) => {
  const [productName, phone] = ["OIL", await profile()];
  const label = "Extra virgin olive oil from the old groves of the Pitsilia villages, cold pressed and unfiltered, first harvest";
  await admin(server, "/newProduct", { productName, label, requiredEvents: ["bottled"], lastInChainEvent: "bottled", eventsDetails: [{ type: "bottled", details: [{ key: "expiry", type: "date" }] }] });
  await admin(server, "/productRules", { productName, rules: [], expiry: "expiry" }, "PUT");
  const mill = await business(server, "The Cooperative Olive Mill of the Villages of Upper and Lower Pitsilia Limited", "bottled", { productName });
  let documentId;
  for (const batchId of ["LOT-0001", "W".repeat(64)]) {
    ({ documentId } = await mill.send("/init_new_batch", { productName, batchId, requiredActions: [] }));
    await mill.send("/update_batch", { documentId, eventDetails: { expiry: "2099-09-30" } });
    await phone.goto(`${server.url}/labels?id=${documentId}`);
    const first = phone.locator(".label").first();
    const [words, expiry] = [await first.locator("div").boundingBox(), await first.getByText("Expires 30 September 2099").boundingBox()];
    expect(expiry.y + expiry.height).toBeLessThanOrEqual(words.y + words.height + 0.5);
    await inspect(phone, `labels-long-${batchId.length}`);
  }
  await admin(server, "/recall", { documentId, reason: "Rancid" });
  expect((await phone.reload()).status()).toBe(409);
  await sees(phone, "The batch has been recalled.");
  await inspect(phone, "labels-recalled");
  for (const path of ["/b", "/labels", "/code.svg?id=1"]) {
    await phone.goto(server.url + path);
    await heading(phone, "This cannot be shown");
  }
});

test("the demo's batches export as EPCIS 2.0, with production as a transformation", async ({ serve }) => {
  const server = await serve({ command: "demo" });
  const idOf = (label) => new URL(server.printed(label)).searchParams.get("id");
  const [{ documentId: unfinished }] = await admin(server, "/pendingBatches?productName=CURD");
  const documents = await Promise.all([idOf("Made from curd"), idOf("Recalled batch"), unfinished].map((id) => call(`${server.url}/epcis?id=${id}`)));
  const [curd, halloumi] = documents[0].epcisBody.eventList.filter(({ type }) => type === "TransformationEvent");
  expect(curd.outputQuantityList).toMatchObject([{ quantity: 140, uom: "KGM" }]);
  expect(halloumi.inputQuantityList).toMatchObject([{ quantity: 1195, uom: "LTR" }, { quantity: 12.5 }, { epcClass: curd.outputQuantityList[0].epcClass, quantity: 80 }]);
  expect(halloumi.outputQuantityList[0].epcClass).toBe(`https://id.gs1.org/01/0${GTIN}/10/${halloumi.ilmd["cbvmda:lotNumber"]}`);
  expect(documents[1].epcisBody.eventList.at(-1).disposition).toBe("recalled");

  test.skip(!existsSync(SCHEMA), "GS1's schema is not among the test files");
  const validate = addFormats(new Ajv({ strict: false })).compile(JSON.parse(readFileSync(SCHEMA)));
  for (const document of documents) expect(validate(document) || validate.errors).toBe(true);
});
