// From the pack to the shelf: labels, dispatches, holds, recalls and inspections.

import { existsSync, readFileSync } from "node:fs";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import QRCode from "qrcode";
import { readSheet } from "read-excel-file/node";
import { ready } from "zpl-renderer-js";
import { DAIRY, FARMS, HAULIER, PACKS, clients, csv, day, enrol, play } from "./support/dairy.js";
import { admin, call } from "./support/jose-client.js";
import { inspect, readQrCode } from "./support/looks.js";
import { choosePicture, field, fill, follow, heading, join, open, press, say, sees, signIn, verdict } from "./support/people.js";
import { ADMIN_PASSWORD, sealmark } from "./support/server.js";
import { DESK, expect, test } from "./support/test.js";
import { VECTORS } from "./support/vectors.js";

const UTC = ["--time-zone", "UTC"];
const [[GTIN]] = PACKS;
const SMALL = `225 g · 0${GTIN}`;
const SCHEMA = `${VECTORS}/epcis/EPCIS-JSON-Schema.json`;

/** A dairy's day, in which `vats` of its six batches are made. */
async function made(server, vats, others) {
  await enrol(server, others);
  const [signers, today] = [await clients(server), day(Date.now())];
  const ids = await play({ ...today, vats: today.vats.slice(0, vats) }, (signer, route, statement) => signers[signer].send(route, statement));
  const dispatch = (documentId, customer, count) => signers.dairy.send("/dispatch", { documentId, confidential: { date: today.date, customer, packs: [{ gtin: GTIN, count }] } });
  return { ...signers, ...today, ids, dispatch, link: (vat) => `${server.url}/01/0${GTIN}/10/${today.vats[vat].lot}` };
}

async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return readFileSync(await download.path());
}

/** The link in each label's picture, as Zebrash draws it. */
async function scanned(zpl, dotsPerMm) {
  const pictures = await (await ready).api.zplToBase64MultipleAsync(zpl, 60, 40, dotsPerMm);
  return pictures.map((picture) => readQrCode(Buffer.from(picture, "base64")));
}

test("a batch is packed, labelled, dispatched to two buyers and recalled", async ({ serve, profile, mail, gateway }) => {
  test.slow();
  await mail.start();
  const server = await serve({ flags: [...UTC, ...mail.flags, ...gateway.flags] });
  await enrol(server, [{ ...DAIRY, email: "office@carob.example" }, HAULIER]);
  const [{ haulier }, dairy, { date, expiry }] = [await clients(server), await profile({ timezoneId: "UTC" }), day(Date.now())];
  await haulier.send("/round", { material: "MILK", roundId: "Morning", date, confidential: { to: DAIRY.businessId, pickups: [{ businessId: FARMS[1].businessId, kind: "sheep", quantity: 800 }] } });
  await join(dairy, server, DAIRY.businessId);
  await open(dairy, "/wallet/supply/file");
  const send = async (table, count) => {
    await dairy.getByLabel("Choose a spreadsheet").setInputFiles({ name: "export.csv", mimeType: "text/csv", buffer: csv(table.map((row) => [row])) });
    await press(dairy, "Sign and send all");
    await sees(dairy, `Recorded: ${count}.`);
  };
  await send(["Date,Record,Round,Store,Quantity,Batch,Weight made,Expiry date,GTIN,Grams,Packs", `${date},receive,Morning,Silo,800,,,,,,`, `${date},batch,,Silo,800,7,130,${expiry},${GTIN},225,500`], 3);
  const [{ documentId }] = await admin(server, "/completedBatches?productName=HALLOUMI_PDO");
  await open(dairy, "/wallet/codes");
  await follow(dairy, "Batch 7");
  await follow(dairy, "Other sizes and label printers");
  await expect(field(dairy, "How many labels")).toHaveValue("500");
  await inspect(dairy, "control-labels");
  await press(dairy, "Number the packs");
  await press(dairy, "Yes, number them");
  await sees(dairy, "The packs are numbered.");
  await fill(dairy, { "How many labels": "501" });
  await press(dairy, "Save the labels");
  await sees(dairy, "but the batch has 500 packs of this size");
  await inspect(dairy, "control-labels-numbered");
  await fill(dairy, { "How many labels": "3" });
  const packs = await scanned(`${await saved(dairy, "Save the labels")}`, 8);
  await expect(field(dairy, "From pack number")).toHaveValue("4");
  await fill(dairy, { "From pack number": "1" });
  await dairy.getByText("CSV for label software").click();
  expect(packs).toEqual(`${await saved(dairy, "Save the labels")}`.match(/http[^"]+/g));
  expect(new Set(packs.map((link) => link.match(new RegExp(`^${server.url}/01/0${GTIN}/10/7/21/(\\w{12})\\?17=\\d{6}$`))[1])).size).toBe(3);
  const phone = await profile();
  await phone.goto(packs[0]);
  await verdict(phone, "verified");

  await open(dairy, "/wallet/codes");
  await follow(dairy, "Batch 7");
  await expect(dairy.getByRole("link", { name: "Print labels" })).toHaveAttribute("href", /wallet\/labels/);
  await expect(dairy.getByText("Save as SVG")).toHaveCount(0);
  await follow(dairy, "Record a dispatch");
  await fill(dairy, { Customer: "Harbour Supermarket", Email: "buying@harbour.example", Phone: "+35799000222", [SMALL]: "300" });
  await inspect(dairy, "control-dispatch");
  await dairy.goBack();
  await follow(dairy, "Record a dispatch");
  await expect(field(dairy, SMALL)).toHaveValue("300");
  await dairy.getByRole("button", { name: "Sign and send" }).dblclick();
  await sees(dairy, "Packs dispatched: 300 of 500.");
  await follow(dairy, "Record a dispatch");
  await fill(dairy, { Customer: "Old Town <Deli>", Phone: "+357 99 000111", [SMALL]: "201" });
  await press(dairy, "Sign and send");
  await sees(dairy, `That makes 501 packs of 0${GTIN} dispatched, but 500 were packed.`);
  await fill(dairy, { [SMALL]: "120" });
  await press(dairy, "Sign and send");
  await sees(dairy, "Packs dispatched: 420 of 500.");
  await inspect(dairy, "control-dispatched");

  const toHarbour = async (subject) => (await mail.received()).find((message) => message.to[0].address === "buying@harbour.example" && subject.test(message.subject));
  const linkIn = (text) => text.match(/http\S+/)[0];
  await expect.poll(() => toHarbour(/^Certificate/)).toBeDefined();
  const buyer = await profile();
  await buyer.goto(linkIn((await toHarbour(/^Certificate/)).text));
  await sees(buyer, "Packs sent to you: 300");
  await expect(buyer.getByRole("main")).not.toContainText(/Old Town|420|500/);
  await inspect(buyer, "control-certificate");

  const portal = await profile({ viewport: DESK });
  await signIn(portal, server);
  await open(portal, "/portal/completed");
  await portal.getByRole("link", { name: /^(Batch )?7$/ }).first().click();
  await press(portal, "Recall this batch");
  await fill(portal, { Reason: "Listeria" });
  await press(portal, "Yes, recall");
  await sees(portal, "Customers that have answered: 0 of 2.");
  await expect.poll(async () => (await mail.received()).filter(({ subject }) => /Listeria/.test(subject)).map(({ to }) => to[0].address).sort()).toEqual(["buying@harbour.example", "office@carob.example"]);
  await expect.poll(() => gateway.messages.filter(({ Body }) => /Listeria/.test(Body)).map(({ To }) => To).sort()).toEqual(["+35799000111", "+35799000222"]);

  await buyer.goto(linkIn((await toHarbour(/Listeria/)).text));
  await fill(buyer, { "How many packs do you still have?": "a few" });
  await press(buyer, "I have read this");
  await sees(buyer, "in digits");
  await inspect(buyer, "control-notice");
  await fill(buyer, { "How many packs do you still have?": "45" });
  await press(buyer, "I have read this");
  await sees(buyer, "Your answer is recorded");
  await press(portal, "Refresh");
  await expect(portal.getByRole("listitem").filter({ hasText: "Harbour" }).first()).toContainText("Answered. Packs left: 45");
  await expect(portal.getByRole("listitem").filter({ hasText: "Old Town <Deli>" }).first()).toContainText("Told, not answered");
  await inspect(portal, "control-recall");
  expect((await readSheet(await saved(portal, "Export a spreadsheet"))).map(([, name]) => name)).toEqual(["Customer", "Harbour Supermarket", "Old Town <Deli>"]);
  await open(portal, "/portal/recalls");
  await sees(portal, "1 of 2 answered");
  await inspect(portal, "control-recalls");
  expect(await admin(server, `/recall_status?id=${documentId}`)).toMatchObject([{ notified: true, acknowledged: true }, { notified: true, acknowledged: false }]);

  await open(dairy, "/");
  await sees(dairy, "Listeria");
  for (const link of packs) {
    await phone.goto(link);
    await verdict(phone, "caution");
    await expect(phone.getByRole("heading").first()).toHaveText("Recalled");
  }
});

test("ZPL at each resolution has the lot's link, whatever is in the producer's name", async ({ serve }) => {
  const server = await serve({ flags: UTC });
  const { ids: [id] } = await made(server, 1, [{ ...DAIRY, legalName: "Τυριά ^XZ~JA \\& Şirketi" }, HAULIER]);
  const { link } = await call(`${server.url}/document?id=${id}&fromCustomer=false`);
  for (const [dpi, dotsPerMm] of [[203, 8], [300, 12], [600, 24]]) {
    expect(await scanned(await call(`${server.url}/labels.zpl?id=${id}&count=1&dpi=${dpi}&lang=el`), dotsPerMm), `${dpi}`).toEqual([link]);
  }
});

test("an unknown serial, a hold and too many scans each have their own words, in every language", async ({ serve, profile }) => {
  const server = await serve({ flags: UTC });
  const { dairy, ids, link, vats } = await made(server, 3);
  await dairy.send("/number_packs", { documentId: ids[0], act: "number" });
  await dairy.send("/hold", { documentId: ids[1], act: "hold", reason: "A sample is being tested" });
  const [unknown, held, copied] = [`${link(0)}/21/0123456789AB`, link(1), `${link(2)}/21/A1`];
  for (let scans = 0; scans < 60; scans++) await call(copied);
  await expect.poll(async () => (await admin(server, "/alerts")).map(({ detail }) => detail).join(), { timeout: 30_000 }).toContain("has been scanned");
  const cases = {
    unknown: [unknown, "caution", "This pack's serial number is not one that was issued for this batch. The label may be false. Tell the shop, and report the pack."],
    held: [held, "caution", "Do not consume or sell it for now. It is being looked into. Scan it again later."],
    copied: [copied, "verified", "This code has been scanned far more often than one pack usually is. It may have been copied, or just shared. If you doubt the pack, report it."],
  };
  for (const locale of ["el-CY", "tr-CY", "en-GB"]) {
    const phone = await profile({ locale });
    for (const [name, [url, expected, words]] of Object.entries(cases)) {
      await phone.goto(url);
      await verdict(phone, expected);
      expect(say(phone, words) === words).toBe(locale === "en-GB");
      for (const [, , other] of Object.values(cases)) await expect(phone.getByText(say(phone, other))).toHaveCount(other === words ? 1 : 0);
      await inspect(phone, `page-${name}`);
    }
    await follow(phone, "Report this pack");
    await fill(phone, { "What is wrong?": `Ten with one code (${locale})` });
    await inspect(phone, "page-report");
    await press(phone, "Send the report");
    await expect(phone.locator(".notice.good")).toBeVisible();
    await phone.goto(`${server.url}/01/0${GTIN}`);
    await inspect(phone, "page-item");
    await fill(phone, { "The batch number on the pack": vats[2].lot });
    await phone.keyboard.press("Enter");
    await verdict(phone, "verified");
  }
  expect(await sealmark("verify", unknown, "--trust", server.did)).toMatchObject({ stdout: expect.stringContaining("serial number") });
  const portal = await profile({ viewport: DESK });
  await signIn(portal, server);
  await open(portal, "/portal/alerts");
  for (const words of ["Reported pack", "Ten with one code (tr-CY)", "Perhaps copied"]) await sees(portal, words);
  await inspect(portal, "control-alerts");
});

test("an inspector scans a pack, records a finding and holds the batch, from a phone", async ({ serve, profile }) => {
  const server = await serve({ flags: UTC });
  const { link, vats, ids, dispatch } = await made(server, 1);
  await dispatch(ids[0], { name: "Harbour Supermarket" }, 900);
  const portal = await profile({ viewport: DESK });
  await signIn(portal, server);
  for (const role of ["Inspector", "Certifier"]) {
    await open(portal, "/portal/accounts");
    await follow(portal, "Add an account");
    await fill(portal, { "User name": role.toLowerCase(), "New password": ADMIN_PASSWORD, "Type it again": ADMIN_PASSWORD });
    await portal.getByText(role, { exact: true }).click();
    await press(portal, "Add the account");
    await expect(portal.getByRole("link", { name: new RegExp(`^${role.toLowerCase()}`) })).toContainText(role);
  }
  const [inspector, certifier, shopper] = [await profile({ timezoneId: "UTC" }), await profile({ timezoneId: "UTC", locale: "el-CY" }), await profile()];
  const find = async (page, user) => {
    await signIn(page, server, { user });
    await open(page, "/portal/inspect");
    await heading(page, "Inspect");
    await inspect(page, "control-inspect");
    await choosePicture(page, await QRCode.toBuffer(`${link(0)}/21/A1`));
    await heading(page, "Batch {id}", { id: vats[0].lot });
    await follow(page, "Record an inspection");
  };
  const choose = async (page, ...options) => {
    for (const option of options) await page.getByText(say(page, option), { exact: true }).click();
  };
  await find(inspector, "inspector");
  await choose(inspector, "Sample taken", "Result awaited", "Put the batch on hold");
  await fill(inspector, { "What was found": "Two packs are swollen.", "Reason for the hold": "A sample is being tested" });
  const photo = await QRCode.toBuffer("a photo");
  await inspector.getByLabel("Attach a PDF or a photo").setInputFiles({ name: "shelf.png", mimeType: "image/png", buffer: photo });
  await sees(inspector, "shelf.png");
  await inspect(inspector, "control-inspection");
  await inspector.context().setOffline(true);
  await press(inspector, "Record it");
  await expect(inspector.locator(".notice.bad")).toBeVisible();
  await inspector.context().setOffline(false);
  await inspector.getByRole("button", { name: "Record it" }).dblclick();
  for (const words of ["The inspection is recorded.", "Only the ministry can release it.", "Not told: no message could be sent"]) await sees(inspector, words);
  await inspect(inspector, "control-held");
  expect(await saved(inspector, "shelf.png")).toEqual(photo);
  expect(await admin(server, "/inspections")).toHaveLength(1);
  await shopper.goto(link(0));
  await verdict(shopper, "caution");
  await heading(shopper, "On hold");
  await expect(shopper.getByRole("main")).not.toContainText("swollen");

  await find(certifier, "certifier");
  await choose(certifier, "Laboratory result", "In order", "Show it on the pack's page");
  await expect(certifier.getByText(say(certifier, "Put the batch on hold"))).toHaveCount(0);
  await fill(certifier, { "What was found": "No Listeria in 25 g." });
  await press(certifier, "Record it");
  await sees(certifier, "Published");
  for (const name of ["Release this batch", "Recall this batch"]) await expect(certifier.getByRole("button", { name: say(certifier, name) })).toHaveCount(0);
  await inspect(certifier, "control-certifier");
  await press(inspector, "Release this batch");
  await press(inspector, "Yes, release it");
  await expect(inspector.getByRole("button", { name: "Put on hold" })).toBeVisible();
  await shopper.reload();
  await verdict(shopper, "verified");
  await sees(shopper, "No Listeria in 25 g.");
  await inspect(shopper, "page-inspected");
});

test("EPCIS has production, shipping, inspections and holds, for those who may read them", async ({ serve }) => {
  const server = await serve({ flags: UTC });
  const { ids: [id], dispatch, date } = await made(server, 1, [{ ...DAIRY, gln: "9521000000001" }, HAULIER]);
  const { link: certificate } = await dispatch(id, { name: "Harbour Supermarket", gln: "9521234567899" }, 900);
  await dispatch(id, { name: "Old Town" }, 240);
  await admin(server, "/inspection", { documentId: id, kind: "result", date, outcome: "failed", finding: "Cow's milk", publish: true, hold: "Being tested" });
  await admin(server, "/release", { documentId: id });
  await admin(server, "/recall", { documentId: id, reason: "Cow's milk" });
  const ofCustomer = (await call(certificate)).match(/href="([^"]*epcis[^"]*)"/)[1].replaceAll("&amp;", "&");
  const documents = [await call(`${server.url}/epcis?id=${id}`), await call(new URL(ofCustomer, certificate)), await admin(server, `/epcis?id=${id}`)];
  const events = documents.map(({ epcisBody }) => epcisBody.eventList);
  expect(events.map((list) => list.filter(({ bizStep }) => bizStep === "shipping").map(({ quantityList }) => quantityList[0].quantity))).toEqual([[], [900], [900, 240]]);
  expect(events.map((list) => list.find(({ type }) => type === "TransformationEvent").outputQuantityList[0].quantity)).toEqual([undefined, undefined, 1010.43]);
  expect(events[1].find(({ bizStep }) => bizStep === "shipping")).toMatchObject({ readPoint: { id: "https://id.gs1.org/414/9521000000001" }, destinationList: [{ destination: "https://id.gs1.org/414/9521234567899" }] });
  expect(events[0].map(({ disposition }) => disposition)).toEqual(expect.arrayContaining(["non_conformant", "non_sellable_other", "active", "recalled"]));

  test.skip(!existsSync(SCHEMA), "GS1's schema is not among the test files");
  const validate = addFormats(new Ajv({ strict: false })).compile(JSON.parse(readFileSync(SCHEMA)));
  for (const document of documents) expect(validate(document) || validate.errors).toBe(true);
});
