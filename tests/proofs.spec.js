// Proofs over hidden amounts, on the phone and offline.

import { createHash } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { p256 } from "@noble/curves/nist";
import { commit, committed } from "./support/commitments.js";
import { FARMS, SILOS, clients, day, enrol, play } from "./support/dairy.js";
import { call, canonical } from "./support/jose-client.js";
import { inspect, total, transferred } from "./support/looks.js";
import { heading, sees, verdict } from "./support/people.js";
import { sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";

const TICK = "Shares and yield checked on this phone";
const today = day(Date.now() - 3_600_000);

/** Enters the businesses, and gives what plays a day with commitments, or with none. */
async function dairy(server) {
  await enrol(server);
  const signers = await clients(server);
  return (figures, prepare = committed) => play(figures, (signer, route, statement) => signers[signer].send(route, prepare(statement)));
}

/** `bundle`, as the operator would seal it. */
async function resealed(server, { seal, ...bundle }) {
  const { operatorKey } = JSON.parse(await readFile(join(server.data, "keys.json")));
  const claims = { iss: server.did, digest: `sha256:${createHash("sha256").update(canonical(bundle)).digest("base64url")}` };
  const input = `${seal.split(".")[0]}.${Buffer.from(JSON.stringify(claims)).toString("base64url")}`;
  const signature = p256.sign(Buffer.from(input), Buffer.from(operatorKey.d, "base64url"), { prehash: true, lowS: true });
  return JSON.stringify({ ...bundle, seal: `${input}.${Buffer.from(signature.toBytes()).toString("base64url")}` });
}

test("the phone and sealmark verify refuse a proof that the operator has removed, altered or moved", async ({ server, profile }) => {
  const ids = await (await dairy(server))({ ...today, vats: today.vats.slice(0, 2) });
  // The last proof is begun a moment after its write, so this falls before it or within it.
  await new Promise((resolve) => setTimeout(resolve, 250));
  await server.stop();
  await server.start();
  const [other, bundle] = await Promise.all(ids.map((id) => call(`${server.url}/bundle?id=${id}`)));
  const { rangeProof, ...without } = bundle;
  const { commitments } = bundle.entries.map(({ entry }) => entry.content.statement?.statement).find((statement) => statement?.roundId);
  const [phone, file] = [await profile(), join(server.data, "bundle.json")];
  for (const [altered, words] of [
    [without, "The proof that its amounts add up is missing."],
    [{ ...bundle, rangeProof: rangeProof.slice(0, 700) + (rangeProof[700] === "A" ? "B" : "A") + rangeProof.slice(701) }, "is not valid."],
    [{ ...bundle, rangeProof: other.rangeProof }, "is not valid."],
    [JSON.parse(JSON.stringify(bundle).replace(commitments.cow, commitments.goat)), "log"],
    [bundle, TICK],
  ]) {
    const body = await resealed(server, altered);
    await phone.route("**/bundle?*", (route) => route.fulfill({ body }));
    await phone.goto(`${server.url}/document?id=${ids[1]}`);
    await verdict(phone, words === TICK ? "verified" : "failed");
    await expect(phone.getByRole("main")).toContainText(words);
    await writeFile(file, body);
    const { code, stdout } = await sealmark("verify", file, "--trust", server.did);
    expect([code, stdout]).toEqual(words === TICK ? [0, expect.stringContaining("Proved over hidden amounts: Milk, Sheep")] : [1, expect.stringContaining(words)]);
  }

  // The page's own word neither earns the tick nor spares the check.
  const link = `${server.url}/document?id=${ids[1]}`;
  const html = await call(link);
  expect(html).not.toMatch(/checked on this phone/i);
  await phone.route(link, (route) => route.fulfill({ contentType: "text/html", body: html.replace(" data-proof", "") }));
  await phone.goto(link);
  await sees(phone, TICK);
  await phone.route("**/range-check_bg.wasm", (route) => route.abort());
  await phone.goto(link);
  await sees(phone, "The checker did not load.");
  await verdict(phone, "checking");
});

test("the longest history that is proved stays within 240 KB, and a batch with no proof loads no checker for one", async ({ server, profile }) => {
  const [playDay, silo] = [await dairy(server), SILOS[0]];
  const rounds = FARMS.slice(0, 12).map(({ businessId, kind }, at) => ({ name: `Round ${at}`, silo, metered: 500, pickups: [{ businessId, kind, quantity: 500 }] }));
  const vats = Array.from({ length: 7 }, (_, at) => ({ lot: `LOT-${at}`, silo, litres: 800, kg: 100, counts: [1, 1, 1] }));
  const proved = (await playDay({ ...today, rounds, vats })).at(-1);
  const [plain] = await playDay({ ...today, rounds: today.rounds.slice(2), vats: today.vats.slice(0, 1) }, (statement) => statement);

  const visit = async (id, locale) => {
    const phone = await profile({ locale });
    const transfers = await transferred(phone, () => phone.goto(`${server.url}/document?id=${id}`).then(() => verdict(phone, "verified")));
    return [phone, total(transfers), transfers.some(({ url }) => url.includes("range-check"))];
  };
  const [[phone, bytes], [other, fewer, hasChecker]] = [await visit(proved, "el-CY"), await visit(plain, "el-CY")];
  console.log(`page of a drawn batch in Greek: ${bytes} bytes with the longest proved history, ${fewer} with no proof`);
  expect([bytes <= 240_000, fewer <= 200_000, hasChecker]).toEqual([true, true, false]);
  await sees(phone, TICK);
  await phone.locator("details.more > summary").click();
  await heading(phone, "Checked on this phone");
  await expect(other.locator(".proved")).toHaveCount(0);
  await expect(other.locator(".supply .muted")).toBeVisible();
  await inspect(other, "page-unproved");
});

test("the test vector in the manual holds", async () => {
  const manual = await readFile(new URL("../docs/formats.md", import.meta.url), "utf8");
  const [, amount, blinding, commitment] = manual.match(/amount (\d+) under the blinding `([\w-]+)` has the commitment `([\w-]+)`/);
  expect(commit(amount, BigInt(`0x${Buffer.from(blinding, "base64url").reverse().toString("hex")}`))).toBe(commitment);
});
