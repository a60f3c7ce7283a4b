// An approval chain, from a spreadsheet of people to `sealmark verify --file`.

import { randomBytes } from "node:crypto";
import { readFile, readdir, writeFile } from "node:fs/promises";
import { join as path } from "node:path";
import { approve, downloaded, join, manager, openThread, read, saved, shownLink, signInAtDesk, upload } from "./support/desk.js";
import { inspect } from "./support/looks.js";
import { PASSWORD, field, fill, follow, heading, open, press, sees, unlock } from "./support/people.js";
import { sealmark } from "./support/server.js";
import { DESK, expect, test } from "./support/test.js";
import { finishAdding } from "./support/threads.js";

const CHAIN = "Exports <b>2027</b>";
const SHEET = `Staff;;;
Email;First name;Last name;Phone
clerk@example.org;Δοκιμή;Γραφέας;35799000001
first@example.org;Test;First;+357 99 000002
second@example.org;Test;Second;+357 99 000003
`;
const REASON = "The stamp is unreadable";
const pdf = (name) => ({ name, mimeType: "application/pdf", buffer: Buffer.from(`%PDF-1.4 undisclosed ${randomBytes(400_000).toString("hex")}`) });

async function pick(scope, label, name) {
  await field(scope, label).fill(name);
  await scope.getByRole("button", { name: `${name}@example.org` }).click();
}

async function buildChain(admin) {
  await open(admin, "/portal/chains");
  await follow(admin, "New chain");
  await fill(admin, { "Name of the chain": CHAIN });
  await pick(admin, "Leader", "clerk");
  const step = (number) => admin.getByRole("group", { name: `Step ${number}`, exact: true });
  const approves = { Approves: "Yes, and the step waits for them" };
  for (const [number, name, person] of [[1, "Dairy", "clerk"], [2, "Sign-off", "second"], [3, "Inspection", "first"]]) {
    if (number > 1) await press(admin, "Add a step");
    await fill(step(number), { "Name of the step": name });
    await pick(step(number), "Add a person", person);
    await fill(step(number), approves);
  }
  await step(3).getByRole("button", { name: "Move this step up" }).click();
  await step(2).getByLabel("Download").uncheck();
  await step(1).getByLabel("Upload").uncheck();
  await press(admin, "Save the chain");
  await sees(admin, "“Dairy” takes documents, so somebody must be able to upload them.");
  await step(1).getByLabel("Upload").check();
  await press(admin, "Save the chain");
  await expect(admin.locator(".timeline h3")).toHaveText(["Dairy", "Inspection", "Sign-off"]);
}

async function everyFile(folder) {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  return entries.filter((entry) => entry.isFile()).map((entry) => path(entry.parentPath, entry.name));
}

test("imported people take a document through three steps, and the server never sees it", { tag: "@whole-browser" }, async ({ serve, profile, mail, gateway }) => {
  test.slow();
  const [server, sent] = [await serve({ flags: [...mail.flags, ...gateway.flags] }), []];
  const device = async () => {
    const page = await profile();
    page.context().on("request", (request) => request.url().startsWith("http") && sent.push(Buffer.from(request.url() + JSON.stringify(request.headers())), request.postDataBuffer() ?? Buffer.alloc(0)));
    return page;
  };
  const admin = await manager(await profile({ viewport: DESK }), server);

  await test.step("the admin imports people, and their invitations wait for the mail server", async () => {
    await follow(admin, "Import or export");
    await admin.getByLabel("Choose a spreadsheet").setInputFiles({ name: "staff.csv", mimeType: "text/csv", buffer: Buffer.from(SHEET) });
    await sees(admin, "Δοκιμή Γραφέας");
    await press(admin, "Import");
    await follow(admin, "See the list");
    await press(admin, "Email them their invitations");
    await sees(admin, "Invitations on their way: 3.");
    await expect.poll(() => server.output).toContain("a message was not delivered");
    await mail.start();
    await buildChain(admin);
    await expect.poll(async () => (await mail.received()).length).toBe(3);
  });

  const invitation = async (email) => (await mail.received()).find(({ to }) => to[0].address === email).text.match(/http\S+/)[0];
  const bySms = async (page) => {
    await fill(page, { "Text message": true });
    return async () => {
      await sees(page, "A code is on its way to your number that ends in 003.");
      expect(gateway.messages.at(-1).To).toBe("+35799000003");
      return gateway.messages.at(-1).Body.slice(0, 6);
    };
  };
  const clerk = await join(await device(), await invitation("clerk@example.org"));
  const first = await join(await device(), await invitation("first@example.org"));
  const second = await join(await device(), await invitation("second@example.org"), bySms);
  await open(second, "/desk/settings");
  await fill(second, { "A text message for each": true });
  await press(second, "Save");
  await sees(second, "Saved.");
  await press(second, "Sign out");
  await signInAtDesk(second, server, "second@example.org", second.code);

  const [bad, good] = [pdf("blurred certificate.pdf"), pdf("sharp certificate.pdf")];
  await test.step("a document is declined, and its replacement is approved to the end", async () => {
    await openThread(clerk, CHAIN);
    await upload(clerk, bad);
    await sees(clerk, bad.name);
    await finishAdding(clerk);
    await approve(clerk, CHAIN, bad.name);
    await read(first, CHAIN, bad.name);
    await expect(first.getByRole("button", { name: "Download" })).toHaveCount(0);
    await press(first, "Decline");
    await fill(first, { Reason: REASON });
    await press(first, "Sign and decline");
    await sees(first, "Declined");

    await open(clerk, "/desk/notifications");
    await follow(clerk, "Test First declined your document");
    await sees(clerk, REASON);
    await upload(clerk, good);
    await sees(clerk, good.name);
    await finishAdding(clerk);
    await approve(clerk, CHAIN, good.name);
    await approve(first, CHAIN, good.name);
    await expect.poll(() => gateway.messages.at(-1).Body).toContain("is waiting for you.");
    await second.reload();
    await follow(second, CHAIN);
    await follow(second, "No. 0001");
    await unlock(second);
    await approve(second, CHAIN, good.name);
    await sees(second, "Approved to the end on");
  });

  await test.step("verify confirms that file, and no other", async () => {
    await openThread(clerk, CHAIN);
    await follow(clerk, "Log and export");
    const bundle = await saved(clerk, "Export as a bundle");
    const verify = async ({ buffer }) => {
      await writeFile(test.info().outputPath("file"), buffer);
      const { code, stdout } = await sealmark("verify", bundle, "--trust", server.did, "--file", test.info().outputPath("file"));
      return [code, stdout.trim().split("\n").at(-1).replace(/\S*file /, "")];
    };
    expect(await verify(good)).toEqual([0, "is the one that was approved, by Δοκιμή Γραφέας (Dairy), Test First (Inspection), Test Second (Sign-off)."]);
    expect(await verify(bad)).toEqual([1, "failed: was declined by Test First."]);
    expect(await verify(pdf("other"))).toEqual([1, "failed: is not a document of this thread."]);
  });

  await test.step("a second device reads the same file, and so does a new key once it is confirmed", async () => {
    const laptop = await signInAtDesk(await device(), server, "clerk@example.org", clerk.code);
    await read(laptop, CHAIN, good.name);
    expect((await downloaded(laptop)).equals(good.buffer)).toBe(true);

    await open(admin, "/portal/people");
    await follow(admin, "Test Second");
    await press(admin, "They lost their password and recovery code");
    await press(admin, "Yes, invite again");
    const again = await join(await device(), await shownLink(admin));
    await openThread(again, CHAIN);
    await sees(again, "Waiting for one of these to open this screen");
    await open(again, "/desk/profile");
    await openThread(first, CHAIN);
    await expect(first.locator(".notice code")).toHaveText(await again.locator("dd code").textContent());
    await inspect(first, "confirm-key");
    await press(first, "It is the same: share the files");
    await expect(first.locator(".notice code")).toHaveCount(0);
    await read(again, CHAIN, good.name);
  });

  await test.step("no content, name, reason or password was stored or sent", async () => {
    const stored = await Promise.all((await everyFile(server.data)).map((file) => readFile(file)));
    const haystack = Buffer.concat([...sent, ...stored, Buffer.from(server.output)]);
    expect(Buffer.concat(sent).length).toBeGreaterThan(bad.buffer.length + good.buffer.length);
    for (const secret of ["undisclosed", good.buffer.subarray(-60).toString(), "certificate.pdf", REASON, PASSWORD, clerk.recoveryCode]) {
      const encoded = [0, 1, 2].flatMap((skip) => ["base64", "base64url"].map((form) => Buffer.from(secret.slice(skip)).toString(form).slice(0, -4)));
      for (const form of [secret, encodeURIComponent(secret), Buffer.from(secret).toString("hex"), ...encoded]) expect(haystack.includes(form), form).toBe(false);
    }
  });

  await test.step("one changed byte blocks the file and raises the alert", async () => {
    for (const file of (await everyFile(path(server.data, "files"))).filter((name) => name.endsWith("/1"))) {
      const bytes = await readFile(file);
      bytes[1000] ^= 1;
      await writeFile(file, bytes);
    }
    await openThread(first, CHAIN);
    await follow(first, good.name);
    await sees(first, "This file is not the one that was signed.");
    await expect(first.locator(".preview")).toHaveCount(0);
    await open(clerk, "/desk/notifications");
    await follow(clerk, "is blocked: when Test First read it");
    await follow(clerk, good.name);
    await sees(clerk, "This file is blocked");
    await open(admin, "/portal");
    await heading(admin, "Needs attention");
    await sees(admin, "is blocked: when Test First read it");
    await inspect(admin, "blocked-file");
  });
});
