// Witness processes, and a log that is restored from an old backup.

import { createPublicKey, verify } from "node:crypto";
import { readFile, rm, writeFile } from "node:fs/promises";
import { saved } from "./support/desk.js";
import { call, halloumiChain } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { follow, heading, licensedWallet, open, press, sees, signIn, signTask, verdict } from "./support/people.js";
import { freePort, sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";

const MILK = "milk_loaded_to_track";
const REWRITTEN = "The ministry's log has lost or changed records that this wallet saw in it.";

/** A cosignature, checked from the standard's text with Node's own Ed25519. */
function isCosigned(note, key) {
  const [name, id, ...rest] = key.split("+");
  const publicKey = createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x: Buffer.from(rest.join("+"), "base64").subarray(1).toString("base64url") } });
  const signed = Buffer.from(note.split("\n").find((line) => line.startsWith(`— ${name} `))?.split(" ")[2] ?? "", "base64");
  const message = () => Buffer.from(`cosignature/v1\ntime ${signed.readBigUInt64BE(4)}\n${note.split("\n\n")[0]}\n`);
  return signed.toString("hex", 0, 4) === id && verify(null, message(), publicKey, signed.subarray(12));
}

test("a quorum of two outlasts one witness, and a restored log is refused by witnesses, a wallet and an audit", async ({ server, command, profile }) => {
  test.slow();
  const at = (name) => test.info().outputPath(name);
  const witnesses = [];
  for (const name of ["dairy.example", "farmers.example", "<b>lab</b>"]) {
    const listen = `127.0.0.1:${await freePort()}`;
    const flags = ["witness", "--name", name, "--data", at(`witness-${witnesses.length}`), "--listen", listen, "--log", server.printed("Log key")];
    const running = await command(flags);
    const key = running.printed("Witness key");
    witnesses.push({ key, running, flags, address: `${key}@http://${listen}` });
  }
  const witnessed = witnesses.flatMap(({ address }) => ["--witness", address]);
  await server.stop("SIGTERM");
  await server.start(...witnessed);
  const cosigners = async () => {
    const note = await call(`${server.url}/checkpoint`);
    return witnesses.map(({ key }) => isCosigned(note, key));
  };
  const check = (source, quorum, keys = witnesses) => sealmark("verify", source, "--trust", server.did, "--quorum", `${quorum}`, ...keys.flatMap(({ key }) => ["--witness", key]));
  const audit = (state, ...flags) => sealmark("audit", server.url, "--trust", server.did, "--state", at(state), ...flags);

  const farmer = await profile();
  const chain = await halloumiChain(server);
  const withFarmer = await halloumiChain(server, { known: { [MILK]: await licensedWallet(farmer, server, "Hill Farm", [MILK]) } });
  const first = await chain.finish("LOT-0001");
  await withFarmer.open("LOT-0002");
  await expect.poll(cosigners).toEqual([true, true, true]);
  expect(await check(first.link, 3)).toMatchObject({ code: 0 });
  await sealmark("backup", at("old.gz"), "--data", server.data);

  await witnesses[0].running.stop();
  const second = await chain.finish("LOT-0003");
  await signTask(farmer, "LOT-0002", { Sheep: true, "Milk loaded": "1200" });
  await heading(farmer, "Signed and recorded");
  await expect.poll(cosigners).toEqual([false, true, true]);
  await writeFile(at("bundle.json"), JSON.stringify(await call(`${server.url}/bundle?id=${second.documentId}`)));
  expect(await check(at("bundle.json"), 2)).toMatchObject({ code: 0, stdout: expect.stringContaining("Witnessed by farmers.example, <b>lab</b>") });
  expect(await check(at("bundle.json"), 3)).toMatchObject({ code: 1, stdout: expect.stringMatching(/2 of the 3 witnesses.*Missing: dairy.example\./) });
  expect(await check(at("bundle.json"), 0)).toMatchObject({ code: 2 });
  expect(await check(`${server.url}/portal`, 2)).toMatchObject({ code: 2, stdout: expect.stringContaining("is a web page") });
  expect(await audit("audit", "--witness", `${witnesses[0].key}@${witnesses[1].address.split("@")[1]}`)).toMatchObject({ code: 1, stderr: expect.stringContaining("does not sign with that key") });
  expect(await check(at("bundle.json"), 2, [witnesses[1], witnesses[1]])).toMatchObject({ code: 1 });
  expect(await check(first.link, 3)).toMatchObject({ code: 0 });
  const shopper = await profile();
  await shopper.goto(second.link);
  await verdict(shopper, "verified");
  await sees(shopper, "Witnessed by farmers.example, <b>lab</b>");
  await inspect(shopper, "page-witnessed");
  expect(await audit("audit", ...witnessed.slice(2))).toMatchObject({ code: 0, stdout: expect.stringContaining("3 batches, 14 statements, 10 licences"), stderr: expect.stringContaining("Checked") });
  await Promise.all([farmer.waitForResponse(/log\/consistency/), open(farmer, "/")]);
  await expect(farmer.getByText(REWRITTEN)).toHaveCount(0);

  // They are killed, so what they refuse from here on they remember from the disk.
  for (const witness of witnesses.slice(1)) {
    await witness.running.stop();
    witness.running = await command(witness.flags);
  }
  await server.stop();
  await rm(server.data, { recursive: true });
  expect(await sealmark("restore", at("old.gz"), "--data", server.data)).toMatchObject({ code: 0 });
  const refusal = await sealmark("serve", "--data", server.data, "--listen", "127.0.0.1:0", ...witnessed);
  expect(refusal).toMatchObject({ code: 1, stderr: expect.stringContaining("run “sealmark recover”") });
  expect(await sealmark("recover", "--data", server.data)).toMatchObject({ code: 1, stderr: expect.stringContaining("--accept-loss") });
  expect(await sealmark("recover", "--data", server.data, "--accept-loss")).toMatchObject({ code: 0, stdout: expect.stringContaining("second history") });
  await server.start(...witnessed);
  const rewritten = { code: 1, stderr: expect.stringContaining("the log has been rewritten") };
  expect(await audit("audit")).toMatchObject(rewritten);
  await chain.finish("LOT-0004");
  const forked = await chain.finish("LOT-0005");
  for (const { running } of witnesses.slice(1)) await expect.poll(() => running.output, { timeout: 45_000 }).toContain("the log does not extend what was cosigned");
  expect(await cosigners()).toEqual([false, false, false]);
  expect(await check(forked.link, 1)).toMatchObject({ code: 1 });
  expect(await audit("audit")).toMatchObject(rewritten);
  expect(await audit("fresh", ...witnessed.slice(2))).toMatchObject(rewritten);

  await open(farmer, "/wallet/done");
  await open(farmer, "/");
  await sees(farmer, REWRITTEN);
  await inspect(farmer, "wallet-rewritten");
  await writeFile(at("proof.txt"), `\ufeff${(await readFile(await saved(farmer, "Save the proof"), "utf8")).replaceAll("\n", "\r\n")}`, "utf16le");
  expect(await audit("fresh", "--checkpoint", at("proof.txt"))).toMatchObject(rewritten);
  await press(farmer, "I have told them");
  await open(farmer, "/wallet/done");
  await Promise.all([farmer.waitForResponse(/log\/consistency/), open(farmer, "/")]);
  await expect(farmer.getByText(REWRITTEN)).toHaveCount(0);

  const admin = await profile();
  await signIn(admin, server);
  await sees(admin, "A witness is not cosigning the log.");
  await follow(admin, "Witnesses and mirror");
  await expect(admin.getByText("It refuses, because the log no longer extends")).toHaveCount(2);
  await sees(admin, "It cannot be reached");
  await inspect(admin, "witnesses");
});

test("a database that is put back is noticed, and with an auditor's copy the log is whole again", async ({ server }) => {
  const at = (name) => test.info().outputPath(name);
  const audit = () => sealmark("audit", server.url, "--trust", server.did, "--state", at("audit"), "--copy", at("copy.jsonl"));
  const chain = await halloumiChain(server);
  await sealmark("backup", at("old.gz"), "--data", server.data);
  const { link } = await chain.finish("LOT-0001");
  expect(await audit()).toMatchObject({ code: 0 });
  await expect.poll(() => readFile(`${server.data}/last-checkpoint`, "utf8").catch(String)).toBe(await call(`${server.url}/checkpoint`));
  await server.stop();
  for (const ending of ["", "-wal", "-shm"]) await rm(`${server.data}/sealmark.db${ending}`, { force: true });
  expect(await sealmark("restore", at("old.gz"), "--data", server.data)).toMatchObject({ code: 0 });
  expect(await sealmark("serve", "--data", server.data, "--listen", "127.0.0.1:0")).toMatchObject({ code: 1, stderr: expect.stringContaining("sealmark recover") });
  expect(await sealmark("recover", at("copy.jsonl"), "--data", server.data)).toMatchObject({ code: 0, stdout: expect.stringContaining("Taken back: 6 entries") });
  await server.start();
  await chain.finish("LOT-0002");
  expect(await sealmark("verify", link, "--trust", server.did)).toMatchObject({ code: 0 });
  expect(await audit()).toMatchObject({ code: 0, stdout: expect.stringContaining("extends all that was seen") });
});
