// Threads off the main road: documents that come late, twice or unreadable, and people and chains that change.

import { approve, demoPerson, inPortal, openThread, read, upload } from "./support/desk.js";
import { newKey } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { field, fill, follow, heading, open, press, removeRow, sees, unlock } from "./support/people.js";
import { expect, test } from "./support/test.js";
import { finishAdding } from "./support/threads.js";

test.describe.configure({ mode: "parallel" });

const [EXPORTS, LICENCES] = ["Export certificates", "Licence applications"];
const pdf = (name, content = name) => ({ name, mimeType: "application/pdf", buffer: Buffer.from(`%PDF-1.4 ${content}`) });
const documents = (page) => page.locator("main a.row");
const step = (page, number) => page.getByRole("group", { name: `Step ${number}`, exact: true });

async function add(page, file) {
  await upload(page, file);
  await expect(page.getByRole("link", { name: file.name })).toBeVisible();
}

async function edit(admin, chain) {
  await open(admin, "/portal/chains");
  await follow(admin, chain);
  await follow(admin, "Edit the chain");
}

test("an application waits for its applicant and for a declined paper, and says when it is closed without a licence", async ({ serve, profile }) => {
  test.slow();
  const server = await serve({ command: "demo", flags: ["--spaces", "batches,approvals"] });
  // At any hour, the day in one of these is not the day in UTC.
  const timezoneId = new Date().getUTCHours() < 11 ? "Pacific/Pago_Pago" : "Pacific/Kiritimati";
  const [clerk, inspector] = [await demoPerson(await profile({ timezoneId }), server, "clerk"), await demoPerson(await profile(), server, "inspector")];
  await follow(clerk, LICENCES);
  await press(clerk, "Apply for a licence");
  await fill(clerk, { Step: "Halloumi · Milk delivered", "Wallet address (DID)": (await newKey()).did, "Legal name": "Hill Farm" });
  await press(clerk, "Sign the application");
  await add(clerk, pdf("Permit.pdf"));

  await approve(inspector, LICENCES, "Permit.pdf");
  await sees(inspector, "Demo Clerk is still adding documents.");
  await clerk.reload();
  await unlock(clerk, "demo password");
  await upload(clerk, pdf("Permit (1).pdf", "Permit.pdf"));
  await sees(clerk, "This file is in the thread already, as “Permit.pdf”.");
  await expect(documents(clerk)).toHaveCount(1);
  await inspect(clerk, "thread-twin");
  await add(clerk, pdf("Forged.pdf"));
  await finishAdding(clerk);

  await read(inspector, LICENCES, "Forged.pdf");
  await press(inspector, "Decline");
  await fill(inspector, { Reason: "Forged" });
  await press(inspector, "Sign and decline");
  await sees(inspector, "This step waits for a document in the place of “Forged.pdf”.");
  await inspect(inspector, "thread-held");
  await press(inspector, "Go on without it");
  await press(inspector, "Yes, go on");
  await sees(inspector, "Approved to the end on");
  await press(clerk, "Refresh");
  await sees(clerk, `Approved to the end on ${new Date().toLocaleDateString("en-GB", { dateStyle: "long", timeZone: timezoneId })}.`);

  const admin = await inPortal(await profile(), server);
  await sees(admin, "Applicant: Demo Clerk · clerk@example.org");
  await sees(admin, "Demo Inspector declined a document, and nothing came in its place.");
  await expect(admin.getByRole("main")).not.toContainText("Approved by");
  await inspect(admin, "application-with-a-decline");
  await press(admin, "Close without a licence");
  await press(admin, "Yes, close it");
  await expect(admin.getByText("Applicant: Demo Clerk")).toBeHidden();
  await press(clerk, "Refresh");
  await sees(clerk, "This application was closed without a licence.");
  await expect(clerk.getByRole("main")).not.toContainText("Approved to the end");
  await follow(clerk, "Back");
  await sees(clerk, "Closed without a licence");

  for (const [screen, title] of [["chain", "Chain"], ["thread", "Thread"]]) {
    await clerk.goto(`${server.url}/desk/${screen}?id=unknown`);
    if (screen === "thread") await unlock(clerk, "demo password");
    await heading(clerk, title);
    await sees(clerk, `There is no such ${screen}`);
    await follow(clerk, "Back");
    await heading(clerk, "My chains");
  }
});

test("the chain editor saves only what is meant, and a chain says whom it waits for in vain and can be retired", async ({ serve, profile }) => {
  test.slow();
  const server = await serve({ command: "demo", flags: ["--spaces", "approvals"] });
  const [admin, other] = [await inPortal(await profile(), server), await inPortal(await profile(), server)];
  await open(admin, "/portal/people");
  await follow(admin, "Demo Inspector");
  await press(admin, "Deactivate");
  await press(admin, "Yes, deactivate");
  await sees(admin, "Deactivated");
  await open(admin, "/portal");
  await sees(admin, "no. 0001 cannot move on. It waits for: Demo Inspector (deactivated, or has not joined yet).");
  await inspect(admin, "stalled-thread");

  await edit(other, EXPORTS);
  await fill(other, { "Name of the chain": "Renamed" });
  await edit(admin, EXPORTS);
  const saves = [];
  admin.on("request", (request) => request.url().endsWith("/propose_chain") && saves.push(request));
  for (const number of [3, 2]) await removeRow(step(admin, number).locator("button", { hasText: "Remove" }).last());
  for (const label of ["Add a person", "Name of the step"]) await field(admin, label).press("Enter");
  await press(admin, "Save the chain");
  await sees(admin, `it would approve them to the end, for good: ${EXPORTS}, no. 0001.`);
  expect(saves).toHaveLength(1);
  await inspect(admin, "chain-editor-asks");
  await press(admin, "Save, and approve them");
  await sees(admin, "Approved to the end");
  await press(other, "Save the chain");
  await sees(other, "Another admin has edited this chain since you opened it, so nothing was saved.");
  await expect(field(other, "Name of the chain")).toHaveValue("Renamed");

  await press(admin, "Retire the chain");
  await press(admin, "Yes, retire it");
  await sees(admin, "This chain is retired");
  await inspect(admin, "chain-retired");
});

test("a validator cannot approve a file that they cannot see, and an upload that fails elsewhere is reported", async ({ serve, profile }) => {
  const server = await serve({ command: "demo", flags: ["--spaces", "approvals"] });
  const [admin, clerk] = [await inPortal(await profile(), server), await demoPerson(await profile(), server, "clerk")];
  await edit(admin, EXPORTS);
  await step(admin, 2).getByLabel("Download").uncheck();
  await step(admin, 2).getByRole("button", { name: "Move this step up" }).click();
  await step(admin, 1).getByRole("button", { name: "Add a category" }).click();
  await fill(step(admin, 1), { "Kind of document": "Certificates", "At most": "3" });
  await field(step(admin, 1), "Add a person").fill("clerk");
  await step(admin, 1).getByRole("button", { name: "clerk@example.org" }).click();
  await press(admin, "Save the chain");
  await heading(admin, "Threads");

  await openThread(clerk, EXPORTS);
  const files = { "Sheet.xlsx": "PK", "Broken.gif": "GIF89a" };
  for (const [name, content] of Object.entries(files)) await add(clerk, { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });
  const inspector = await demoPerson(await profile(), server, "inspector");
  for (const name of Object.keys(files)) {
    await read(inspector, EXPORTS, name);
    await sees(inspector, "You cannot see this file, so you cannot approve it.");
    await expect(inspector.getByRole("button", { name: "Approve" })).toHaveCount(0);
  }
  await inspect(inspector, "review-unreadable");

  const held = new Promise((resolve) => clerk.route("**/app/files/**", resolve));
  await upload(clerk, pdf("Late.pdf"));
  const part = await held;
  await open(clerk, "/desk/notifications");
  await heading(clerk, "Notifications");
  await part.continue({ postData: "cut short" });
  await sees(clerk, "“Late.pdf” was not added.");
});
