// What a deployment and a wallet stored under each release opens whole.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { demoPerson, openThread } from "./support/desk.js";
import { admin } from "./support/jose-client.js";
import { fill, follow, heading, open, press, sees, unlock, verdict } from "./support/people.js";
import { BINARY, newFolder, run, sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";

const RELEASES = ["03caac5", "2fa294b"];
const [FIRST, SECOND] = RELEASES;
const VERDICTS = { 0: "verified", 3: "caution" };

const sample = (release, name) => fileURLToPath(new URL(`../server-fns/fixtures/${release}/${name}`, import.meta.url));
const readJson = async (release, name) => JSON.parse(await readFile(sample(release, name), "utf8"));

async function unpacked(release) {
  const data = await newFolder();
  expect(await run("tar", "-xzf", sample(release, "data.tar.gz"), "-C", data)).toMatchObject({ code: 0 });
  return data;
}

async function restored(release) {
  const data = await newFolder();
  expect(await sealmark("restore", sample(release, "backup.gz"), "--data", data)).toMatchObject({ code: 0 });
  return data;
}

/** Its migration is given far more rows to go through, and is killed three times before it can end. */
async function killedWhileMigrating(release) {
  const data = await unpacked(release);
  const sql = async (query) => (await run("sqlite3", "-cmd", ".timeout 5000", join(data, "sealmark.db"), query)).stdout.trim();
  const schema = () => sql("SELECT MAX(version) FROM _sqlx_migrations").then(Number);
  await sql("INSERT INTO activity SELECT 'nobody ' || value, '2026-01-01', value FROM generate_series(1, 1500000)");
  for (const delay of [0, 100, 300]) {
    const server = spawn(BINARY, ["serve", "--data", data, "--listen", "127.0.0.1:0"], { stdio: "ignore" });
    const closed = once(server, "close");
    // The migration before the long one has ended, and the long one has the lock.
    const isLocked = async () => (await run("sqlite3", join(data, "sealmark.db"), "BEGIN IMMEDIATE")).stderr.includes("locked");
    await expect.poll(async () => (await schema()) === 11 && isLocked(), { intervals: [10] }).toBe(true);
    await sleep(delay);
    server.kill("SIGKILL");
    await closed;
    expect(await schema()).toBe(11);
  }
  return data;
}

const STORED = [
  ...RELEASES.map((release) => [release, "data folder", unpacked]),
  [FIRST, "backup", restored],
  [FIRST, "data folder whose migration was killed", killedWhileMigrating],
];
for (const [release, name, folder] of STORED) {
  test(`${release}: the ${name} has its whole log, and each printed link keeps its verdict`, async ({ serve, profile }) => {
    const [server, phone, printed] = [await serve({ data: await folder(release) }), await profile(), await readJson(release, "printed.json")];
    expect(server.did).toBe(printed.operator);
    for (const [link, code] of Object.entries(printed.links)) {
      const moved = link.replace(printed.url, server.url);
      await phone.goto(moved);
      await verdict(phone, VERDICTS[code]);
      expect(await sealmark("verify", moved, "--trust", printed.operator)).toMatchObject({ code });
    }
    const [state, checkpoint] = [await newFolder(), test.info().outputPath("checkpoint")];
    await writeFile(checkpoint, printed.checkpoint);
    expect(await sealmark("audit", server.url, "--trust", printed.operator, "--state", state, "--checkpoint", checkpoint)).toMatchObject({ code: 0 });
  });
}

test(`${SECOND}: the auditor's copy gives the data folder the entry that was logged after it`, async ({ serve }) => {
  const [data, copy] = [await unpacked(SECOND), gunzipSync(await readFile(sample(SECOND, "copy.jsonl.gz"))).toString()];
  const [file, checkpoint] = [test.info().outputPath("copy.jsonl"), test.info().outputPath("checkpoint")];
  await writeFile(file, copy);
  await writeFile(checkpoint, JSON.parse(copy.split("\n").findLast((line) => line.startsWith('{"checkpoint"'))).checkpoint);
  expect(await readFile(checkpoint, "utf8")).not.toBe((await readJson(SECOND, "printed.json")).checkpoint);
  expect(await sealmark("recover", file, "--data", data)).toMatchObject({ code: 0 });
  const server = await serve({ data });
  expect(await sealmark("audit", server.url, "--trust", server.did, "--state", await newFolder(), "--checkpoint", checkpoint)).toMatchObject({ code: 0 });
});

test(`${FIRST}: each of the data folder's licence holders is a business, and nothing is logged for that`, async ({ serve }) => {
  const data = await unpacked(FIRST);
  const sql = async (query) => (await run("sqlite3", join(data, "sealmark.db"), query)).stdout.trim().split("\n");
  const unchanged = () => sql("SELECT head FROM log_head; SELECT log_index, token, collected_at, revocation_index FROM licences ORDER BY 1");
  const [holders, before] = [await sql("SELECT DISTINCT holder || ' ' || (subject ->> 'legalName') FROM licences ORDER BY 1"), await unchanged()];
  expect(await sealmark("businesses", "export", test.info().outputPath("register.csv"), "--data", data)).toMatchObject({ code: 0 });
  expect(await unchanged()).toEqual(before);

  const server = await serve({ command: "demo", data });
  const businesses = await admin(server, "/businesses");
  expect(businesses.map(({ wallets, legalName }) => `${wallets.map(({ did }) => did)} ${legalName}`).sort()).toEqual(holders);
  expect(businesses.filter(({ licences, revokedLicences }) => licences.length + revokedLicences.length === 0)).toEqual([]);
  expect((await unchanged()).slice(1)).toEqual(before.slice(1));
});

for (const release of RELEASES) {
  test(`${release}: the data folder's people still open their papers, lockers and health record`, async ({ serve, profile }) => {
    const server = await serve({ command: "demo", data: await unpacked(release) });
    const patient = await demoPerson(await profile(), server, "patient");
    await open(patient, "/desk/health");
    await sees(patient, "5.20 mmol/L");
    await sees(patient, "Prediabetes");
    const clerk = await demoPerson(await profile(), server, "clerk");
    await openThread(clerk, "Export certificate");
    await clerk.locator("main a.row").first().click();
    await sees(clerk, "Checked on this device: it is the file that was signed.");
    const customer = await demoPerson(await profile(), server, "customer");
    await open(customer, "/desk/lockers");
    await follow(customer, "Available to share");
    await follow(customer, "Title deed.pdf");
    await sees(customer, "Checked on this device: it is the file that was signed.");
  });
}

test(`${FIRST}: the wallet has its licence and its unsent step, and its backup restores`, async ({ serve, profile }) => {
  const [server, page, other] = [await serve({ data: await unpacked(FIRST) }), await profile({ serviceWorkers: "block" }), await profile()];
  await page.route("**/update_batch", (route) => route.abort());
  await page.goto(server.url);
  await page.evaluate((entries) => Object.assign(localStorage, entries), await readJson(FIRST, "wallet-storage.json"));
  await page.reload();
  await unlock(page, "demo password");
  await expect(page.getByRole("main")).toContainText(/Batch OCD-.*Goat.*1,210 L.*Waiting for a signal/);
  await expect(page.locator(".news")).toContainText("was recalled");

  await other.goto(server.url);
  await press(other, "Restore a backup");
  await other.getByLabel("Choose the backup file").setInputFiles(sample(FIRST, "wallet-backup.json"));
  await fill(other, { Password: "demo password" });
  await press(other, "Restore wallet");
  for (const wallet of [page, other]) {
    await open(wallet, "/wallet/licence");
    await sees(wallet, "Milk loaded onto truck");
    await open(wallet, "/wallet/done");
    await heading(wallet, "Completed tasks");
    await expect(wallet.locator("main a.row").first()).toContainText("Batch");
  }
});
