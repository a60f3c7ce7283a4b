// The register of businesses: an officer's first day, and a business whose wallets come and go.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile, writeFile } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import readXlsxFile from "read-excel-file/node";
import { DETAILS, admin, call, halloumiChain } from "./support/jose-client.js";
import { inspect, readQrCode } from "./support/looks.js";
import { PASSWORD, choosePicture, field, fill, follow, heading, open, press, rows, say, sees, signIn, signTask, unfold, verdict } from "./support/people.js";
import { businessId, country, sheet } from "./support/register.js";
import { BINARY, newFolder, run, sealmark } from "./support/server.js";
import { DESK, expect, test } from "./support/test.js";

test.describe.configure({ mode: "parallel" });

const [MILK, PRODUCED] = ["milk_loaded_to_track", "halloumi_produced"];
const upload = (page, buffer) => page.getByLabel(say(page, "Choose a spreadsheet")).setInputFiles({ name: "register.csv", mimeType: "text/csv", buffer });

async function saved(page, button) {
  const [download, path] = [page.waitForEvent("download", { timeout: 60_000 }), test.info().outputPath(`${Date.now()}`)];
  await press(page, button);
  const file = `${path}-${(await download).suggestedFilename()}`;
  return (await download).saveAs(file).then(() => file);
}

/** From an invitation's link to holding the licence, on a phone that has no wallet. */
async function join(phone, link, PIN, { look = async () => {} } = {}) {
  await phone.goto(link);
  await fill(phone, { Password: PASSWORD, "Type it again": PASSWORD });
  await look("join-create");
  await press(phone, "Create wallet");
  await fill(phone, { PIN });
  await look("join-pin");
  await press(phone, "Get my licence");
  await sees(phone, "Your licence is in your wallet.");
}

const shownInvitation = async (page) => [readQrCode(await page.locator(".qr").screenshot()), await page.locator(".pin code").textContent()];

async function enrolled(server, phone, id, legalName, event) {
  await admin(server, "/businesses", { businesses: [{ businessId: id, legalName, district: "Paphos", licences: [{ productName: "HALLOUMI", allowedEvent: event }] }] });
  const { link, pin } = await admin(server, "/invite_business", { businessId: id });
  await join(phone, link, pin);
  return (await admin(server, `/businesses?q=${id}`))[0].wallets[0].did;
}

test("an officer licenses and invites 1,560 businesses in at most 20 taps, and a farmer's letter leads to a licence", async ({ serve, profile, mail, gateway }) => {
  test.slow();
  await mail.start();
  const [server, officer, businesses] = [await serve({ flags: [...mail.flags, ...gateway.flags] }), await profile({ viewport: DESK }), country(1560)];
  await signIn(officer, server);
  await heading(officer, "Begin with your register");
  await inspect(officer, "first-day");
  // Each field counts as a tap, and a choice from a list or of a file as two.
  let taps = 0;
  const tap = (count, action) => ((taps += count), action);
  await tap(1, follow(officer, "Import a spreadsheet"));
  await tap(2, upload(officer, sheet(businesses)));
  await sees(officer, "Missing: Business ID.");
  await inspect(officer, "import-matching");
  await tap(2, fill(officer, { "Α/Α ΤΜΗΜΑΤΟΣ": "Business ID" }));
  await sees(officer, "Row 43, Phone: 99100040 has no country code.");
  await tap(3, fill(officer, { "Country code": "357", "License every row for": "Halloumi · Milk loaded onto truck" }));
  await heading(officer, "New: 1,560. Changed: 0. As they are: 0.");
  await sees(officer, "Licensed for Halloumi · Milk loaded onto truck until");
  await inspect(officer, "import-preview");
  expect(await admin(server, "/businesses")).toEqual([]);
  await tap(1, press(officer, "Import"));
  await expect(officer.locator("progress")).toBeVisible();
  await expect(officer.getByText("Businesses added: 1,560.")).toBeVisible({ timeout: 60_000 });
  await tap(1, follow(officer, "Invite businesses"));
  await heading(officer, "Businesses to invite: 1,560");
  await tap(1, press(officer, "Send the invitations"));
  await expect(officer.getByText("Letters that wait to be printed: 1,497.")).toBeVisible({ timeout: 60_000 });
  for (const words of ["Emails on their way: 31.", "Text messages on their way: 32."]) await sees(officer, words);
  await inspect(officer, "invited");
  const letters = await tap(1, saved(officer, "Save the letters"));
  await sees(officer, "Letters saved: 1,497.");
  console.log(`1,560 businesses imported and invited in ${taps} taps`);
  expect(taps).toBeLessThanOrEqual(20);

  const [paper, farmer, pages] = [await profile({ viewport: DESK }), await profile(), (await readFile(letters, "utf8")).split("<article")];
  expect(pages).toHaveLength(1498);
  await writeFile(letters, pages.slice(0, 3).join("<article"));
  await paper.goto(pathToFileURL(letters).href);
  expect((await paper.pdf({ preferCSSPageSize: true })).toString("latin1").match(/\/Type \/Page\b/g)).toHaveLength(2);
  if (process.env.SEALMARK_SCREENSHOTS) await paper.screenshot({ path: `${process.env.SEALMARK_SCREENSHOTS}/letter.png`, fullPage: true });
  const letter = paper.locator("article").first();
  await expect(letter).toContainText(businesses[0].legalName);
  await join(farmer, readQrCode(await letter.locator("svg").screenshot()), await letter.locator("strong").textContent(), { look: (name) => inspect(farmer, name) });
  await heading(farmer, businesses[0].legalName);

  await expect.poll(async () => [(await mail.received()).length, gateway.messages.length], { timeout: 60_000 }).toEqual([31, 32]);
  const texts = [(await mail.received()).find(({ to }) => to[0].address === "farm50@example.org").text, gateway.messages.find(({ To }) => To === "+35799100040").Body];
  for (const [text, number] of [[texts[0], 50], [texts[1], 40]]) {
    const phone = await profile();
    await join(phone, text.match(/http\S+/)[0], text.match(/PIN:? (\d{6})/)[1]);
    await heading(phone, businesses[number - 1].legalName);
  }

  await open(officer, "/portal/businesses");
  await sees(officer, "Total: 1,560");
  await inspect(officer, "businesses");
  await press(officer, "Select all");
  await press(officer, "Invite");
  await press(officer, "Send the invitations");
  await expect(officer.getByText("Had a wallet or an invitation already: 1,560.")).toBeVisible({ timeout: 60_000 });
});

for (const locale of ["en-GB", "el-CY", "tr-CY"]) {
  test(`the register is searched, sorted, paged, acted on and exported in ${locale}`, async ({ server, profile }) => {
    const [page, businesses] = [await profile({ locale, viewport: DESK }), country(260)];
    await admin(server, "/businesses", { businesses: [...businesses, { businessId: "1E5", legalName: "=1+1", district: "@Λεμεσός" }] });
    await signIn(page, server);
    await open(page, "/portal/businesses");
    await press(page, "Business ID");
    await press(page, "Next");
    await sees(page, "Page {page} of {pages}", { page: 2, pages: 6 });
    await expect(rows(page).first()).toContainText(businessId(50));
    await fill(page, { Search: "YILDIZ φαρμα", District: "Πάφος" });
    const wanted = businesses.filter(({ legalName, district }) => legalName.startsWith("Φάρμα Yıldız") && district === "Πάφος");
    await expect(rows(page).locator("th")).toHaveText(wanted.map(({ legalName }) => legalName));
    for (const row of [0, 2]) await rows(page).nth(row).getByRole("checkbox").check();
    await inspect(page, "businesses-selected");
    const [{ data: chosen }] = await readXlsxFile(await saved(page, "Export"));
    expect(chosen.map(([id]) => id)).toEqual(["Business ID", wanted[0].businessId, wanted[2].businessId]);
    await press(page, "Suspend");
    await fill(page, { Reason: "Fees unpaid" });
    await inspect(page, "businesses-suspend");
    await press(page, "Yes, suspend");
    await sees(page, "Businesses suspended: {count}.", { count: 2 });
    await follow(page, wanted[0].legalName);
    await sees(page, "Fees unpaid");
    for (const part of ["Add or renew a licence", "GTINs", "Lift suspension", "Merge it into another business"]) await unfold(page, part);
    await inspect(page, "business-suspended");
    await press(page, "Lift the suspension");
    await sees(page, "The suspension is lifted.");
    await page.goBack();
    await expect(field(page, "Search")).toHaveValue("YILDIZ φαρμα");

    await fill(page, { Search: "", District: "All" });
    await sees(page, "Total: {count}", { count: 261 });
    const exported = await saved(page, "Export");
    const [{ data }] = await readXlsxFile(exported);
    expect(data.find(([id]) => id === "1E5").slice(0, 3)).toEqual(["1E5", "=1+1", "@Λεμεσός"]);
    expect(data.find(([id]) => id === "00040")).toEqual(expect.arrayContaining(["+35799100040", businesses[39].holdings.sheep]));
    await follow(page, "Import a spreadsheet");
    await upload(page, await readFile(exported));
    await sees(page, "The register has all of this already. Nothing would change.");
    await upload(page, Buffer.from("Business ID,Name,District,Sheep\n40,Farm,Paphos,many\n00041,Renamed,Paphos,7"));
    await sees(page, "Nothing can be imported yet. Mend these above or in the file, and choose it again.");
    await inspect(page, "import-faults");
  });
}

test("a farm's phone is lost and replaced, and tracing and revoking reach the batches of both", async ({ server, profile }) => {
  const [officer, lost, found, shopper] = [await profile({ viewport: DESK }), await profile(), await profile(), await profile()];
  const chain = await halloumiChain(server, { known: { [MILK]: await enrolled(server, lost, "0042", "Hill Farm", MILK) } });
  const finish = async (phone, lot, documentId) => {
    await signTask(phone, lot, { "Milking date": "2026-03-04", Mixed: true, "Milk loaded": "1200" });
    await heading(phone, "Signed and recorded");
    for (const actor of chain.actors.slice(1)) await actor.send("/update_batch", { documentId, eventDetails: DETAILS[actor.event] });
    return `${server.url}/document?id=${documentId}`;
  };
  const [first, second] = [await chain.open("LOT-0001"), await chain.open("LOT-0002")];
  const links = [await finish(lost, "LOT-0001", first)];

  await signIn(officer, server);
  await open(officer, "/portal/businesses");
  await follow(officer, "Hill Farm");
  await press(officer, "They lost this wallet");
  await press(officer, "Yes, remove it");
  await press(officer, "Show a QR code");
  await join(found, ...(await shownInvitation(officer)));
  await inspect(officer, "business-invited");
  await signTask(lost, "LOT-0002", { Mixed: true, "Milk loaded": "9999" });
  await expect(lost.getByRole("alert")).toContainText("The licence has been revoked.");
  await open(lost, "/");
  await sees(lost, "This wallet has been removed from its business.");
  links.push(await finish(found, "LOT-0002", second));
  await shopper.goto(links[0]);
  await verdict(shopper, "verified");
  await sees(shopper, "Ended since");

  await open(officer, "/portal/trace");
  await expect(officer.locator(".suggestions button")).toHaveText(["Hill Farm · 0042"]);
  await fill(officer, { Business: "Hill Farm", "First day": "2026-03-04", "Last day": "2026-03-04" });
  await press(officer, "Find the batches");
  await sees(officer, "Batches affected: 2.");
  await officer.goto(`${server.url}/portal/revoke?id=0042`);
  await fill(officer, { Reason: "Watered milk" });
  await press(officer, "Continue");
  await press(officer, "Yes, revoke");
  await sees(officer, "The licence of Hill Farm is revoked.");
  for (const link of links) {
    await shopper.goto(link);
    await verdict(shopper, "caution");
    await sees(shopper, "Watered milk");
    expect(await sealmark("verify", link, "--trust", server.did)).toMatchObject({ code: 3 });
  }
  expect(await sealmark("audit", server.url, "--trust", server.did, "--state", await newFolder())).toMatchObject({ code: 0 });
});

test("a dairy's second wallet prints the first one's labels, cannot repeat its lot number, and picks a farm by typing", async ({ server, profile }) => {
  const [owner, night] = [await profile(), await profile()];
  await enrolled(server, owner, "D-1", "Carob Dairy", PRODUCED);
  const { actors } = await halloumiChain(server, { names: ["Φάρμα Πέτρος", "Herbs", "Tanker", "Van", "Other Dairy"] });
  await halloumiChain(server, { names: ["Işık Çiftliği"], known: Object.fromEntries(actors.slice(1).map(({ event, did }) => [event, did])) });
  await open(owner, "/wallet/new-batch");
  await fill(owner, { "Batch number": "LOT-0001" });
  const milk = owner.getByRole("group", { name: "Milk loaded onto truck" });
  await field(milk, "Who will sign").fill("πετροσ");
  await expect(milk.locator(".suggestions button")).toHaveText(["Φάρμα Πέτρος"]);
  await inspect(owner, "pick-by-typing");
  await field(milk, "Who will sign").press("Enter");
  await press(owner, "Sign and open the batch");
  await sees(owner, "0 of 5 steps signed");
  const documentId = owner.url().match(/0x\w+/)[0];
  for (const actor of actors.slice(0, -1)) await actor.send("/update_batch", { documentId, eventDetails: DETAILS[actor.event] });
  await signTask(owner, "LOT-0001", { "Production date": "2026-03-05", "Expiry date": "2099-06-30", Sheep: "100" });
  const label = readQrCode(await owner.locator(".qr").screenshot());

  await open(owner, "/wallet/others");
  await fill(owner, { "Who is the new wallet for?": "Night shift" });
  await press(owner, "Make an invitation");
  const [, PIN] = await shownInvitation(owner);
  await inspect(owner, "owner-invites");
  await night.goto(server.url);
  await fill(night, { Password: PASSWORD, "Type it again": PASSWORD });
  await press(night, "Create wallet");
  await follow(night, "I have a letter with a QR code");
  await choosePicture(night, await owner.locator(".qr").screenshot());
  await fill(night, { PIN: PIN === "000000" ? "111111" : "000000" });
  await press(night, "Get my licence");
  await sees(night, "That PIN is not right.");
  await fill(night, { PIN });
  await press(night, "Get my licence");
  await sees(night, "Your licence is in your wallet.");

  await open(night, "/wallet/codes");
  await follow(night, "LOT-0001");
  expect(readQrCode(await night.locator(".qr").screenshot())).toBe(label);
  expect(await call(`${server.url}/labels?id=${documentId}`)).toContain("Carob Dairy");
  await open(night, "/wallet/new-batch");
  await fill(night, { "Batch number": "LOT-0001" });
  await press(night, "Sign and open the batch");
  await sees(night, "You have already used the batch number “LOT-0001”");

  await press(owner, "Close");
  await press(owner, "Remove Night shift");
  await inspect(owner, "owner-removes");
  await press(owner, "Yes, remove it");
  await expect(owner.getByText("Night shift", { exact: true })).toHaveCount(0);
  await fill(night, { "Batch number": "LOT-0002" });
  await press(night, "Sign and open the batch");
  await sees(night, "The licence has been revoked.");
});

test("an officer adds a business by hand, moves a GTIN to it, and merges its earlier line into it", async ({ server, profile }) => {
  const [officer, chain] = [await profile(), await halloumiChain(server)];
  await chain.open("LOT-0001", { gtin: "9521234567899" });
  await signIn(officer, server);
  await open(officer, "/portal/businesses");
  await follow(officer, "Add a business");
  await fill(officer, { "Business ID": "007", "Legal name": "Dairy Ltd", District: "Paphos", Phone: "99123456", "Head of goats": "12", Licences: "Halloumi · Halloumi produced" });
  await press(officer, "Save");
  await expect(field(officer, "Phone")).toBeFocused();
  await fill(officer, { Phone: "+357 99 123456" });
  await press(officer, "Save");
  await unfold(officer, "GTINs");
  await fill(officer, { GTIN: "9521234567899" });
  await press(officer, "Give it to this business");
  await sees(officer, "Only this business can now use 09521234567899.");
  await expect(chain.open("LOT-0002", { gtin: "9521234567899" })).rejects.toThrow("GtinOfAnother");

  await officer.goto(`${server.url}/portal/business?id=${chain.actors.at(-1).did}`);
  await unfold(officer, "Merge it into another business");
  await fill(officer, { "The business that goes on": "Dairy Ltd" });
  await press(officer, "Yes, merge them");
  await heading(officer, "Dairy Ltd");
  await chain.open("LOT-0002", { gtin: "9521234567899" });
});

test("letters wait for an officer who comes back, and a dead invitation says so before a wallet is made", async ({ server, profile }) => {
  const [officer, phone] = [await profile(), await profile()];
  await admin(server, "/businesses", { businesses: [...country(3), { businessId: "X", legalName: "No Licence", district: "Lefke" }] });
  const invite = () => admin(server, "/invite_business", { businessId: businessId(1), by: "letter" });
  const [replaced, { link, pin }] = [await invite(), await invite()];
  await signIn(officer, server);
  await follow(officer, "See to them");
  await heading(officer, "Businesses to invite: 2");
  await sees(officer, "Cannot be invited until they have a licence: 1.");
  await inspect(officer, "letters-waiting");
  const [first, again] = [await saved(officer, "Save the letters"), await saved(officer, "Save them again")];
  expect(await readFile(first, "utf8")).toContain(link);
  expect(await readFile(again)).toEqual(await readFile(first));
  await follow(officer, "See to them");
  await expect(rows(officer).locator("th")).toHaveText(["No Licence"]);

  await phone.goto(replaced.link);
  await sees(phone, "This invitation has expired, or a newer one has taken its place.");
  await join(await profile(), link, pin);
  await phone.goto("about:blank");
  await phone.goto(link);
  await sees(phone, "This invitation has been used.");
  await inspect(phone, "join-used");
});

test("an import that is killed goes on where it stopped, and the same file again changes nothing", async () => {
  const [data, file] = [await newFolder(), test.info().outputPath("register.csv")];
  const flags = ["--data", data, "--country-code", "357", "--column", "Α/Α ΤΜΗΜΑΤΟΣ=businessId", "--licence", `HALLOUMI:${MILK}`];
  const counts = async (...more) => JSON.parse((await sealmark("businesses", "import", file, ...flags, ...more)).stdout);
  await writeFile(file, sheet(country(3000)));
  expect(await sealmark("businesses", "import", file, "--data", data)).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("Missing: Business ID") });
  expect(await counts("--dry-run")).toEqual({ added: 3000, changed: 0, unchanged: 0 });
  expect((await run("ls", "-A", data)).stdout).toBe("");

  const first = spawn(BINARY, ["businesses", "import", file, ...flags]);
  first.stderr.on("data", (said) => said.includes("Stored 1000 of 3000.") && first.kill("SIGKILL"));
  await once(first, "close");
  const { added, unchanged } = await counts();
  expect([added + unchanged, unchanged >= 1000]).toEqual([3000, true]);
  expect(await counts()).toEqual({ added: 0, changed: 0, unchanged: 3000 });
  for (const copy of ["copy.xlsx", "copy.csv"].map((name) => test.info().outputPath(name))) {
    expect(await sealmark("businesses", "export", copy, "--data", data)).toMatchObject({ code: 0 });
    expect(JSON.parse((await sealmark("businesses", "import", copy, "--data", data)).stdout)).toEqual({ added: 0, changed: 0, unchanged: 3000 });
  }
});
