// What an operator meets: hostile input, a stop, the logs, and a change of keys.

import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFile, writeFile } from "node:fs/promises";
import { request } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { SignJWT, decodeJwt, decodeProtectedHeader, importJWK } from "jose";
import { call, canonical, halloumiChain } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { fill, heading, press, verdict } from "./support/people.js";
import { ADMIN_PASSWORD, BINARY, run, sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";

/** A real bundle, sealed again by its operator after its status list was swapped for one of 180 MB. */
async function withHugeStatusList(server, { seal, ...bundle }) {
  const key = await importJWK(JSON.parse(await readFile(join(server.data, "keys.json"))).operatorKey, "ES256");
  const like = (token, claims) => new SignJWT(claims).setProtectedHeader(decodeProtectedHeader(token)).sign(key);
  const list = decodeJwt(bundle.statusList);
  list.vc.credentialSubject.encodedList = `u${gzipSync(Buffer.alloc(180e6)).toString("base64url")}`;
  bundle.statusList = await like(bundle.statusList, list);
  const digest = `sha256:${createHash("sha256").update(canonical(bundle)).digest("base64url")}`;
  for (;;) {
    bundle.seal = await like(seal, { iss: server.did, digest });
    const hasLowS = Buffer.from(bundle.seal.split(".")[2], "base64url")[32] < 0x7f;
    if (hasLowS) return JSON.stringify(bundle);
  }
}

test("oversized, deeply nested and inflating input is refused within 160 MB and ten seconds of processor", async ({ serve }) => {
  const capped = ["prlimit", "--data=160000000", "--cpu=10"];
  const server = await serve({ within: capped });
  const { documentId } = await (await halloumiChain(server)).finish("LOT-0001");
  const hostile = (size) => [
    [" ".repeat(size * 1.3), "larger than the limit"],
    ["[".repeat(size), "nested deeper than the limit"],
    [`[${"0,".repeat(size / 2)}0]`, "more values than the limit"],
    [`[${'{"":0},'.repeat(size / 7)}0]`, "more values than the limit"],
  ];
  const bomb = [await withHugeStatusList(server, await call(`${server.url}/bundle?id=${documentId}`)), "status list is larger than the limit"];
  for (const [text, cause] of [...hostile(30e6), bomb]) {
    await writeFile(join(server.data, "hostile.json"), text);
    const { stdout, stderr } = await run(...capped, BINARY, "verify", join(server.data, "hostile.json"), "--trust", server.did);
    expect(stdout, stderr).toContain(cause);
  }
  for (const [body, cause] of hostile(250e3)) {
    const send = async () => (await fetch(`${server.url}/update_batch`, { method: "POST", body })).text();
    for (const answer of await Promise.all(Array.from({ length: 50 }, send))) expect(answer).toContain(cause);
  }
});

test("a server that is told to stop finishes what it has begun, and its logs hold no secret", async ({ server }) => {
  const chain = await halloumiChain(server);
  const { accessToken } = await call(`${server.url}/login`, { body: { userId: "admin", password: ADMIN_PASSWORD } });
  const licence = { productName: "HALLOUMI", actorDID: server.did, legalName: "Farm", allowedEvent: chain.actors[0].event };
  const { pin } = await call(`${server.url}/issue_vc?token=${accessToken}`, { body: licence, token: accessToken });
  const body = await chain.actors.at(-1).signed(chain.opening("LOT-0001"));
  const begun = request(`${server.url}/init_new_batch`, { method: "POST", headers: { expect: "100-continue" } });
  await once(begun, "continue");

  const exit = server.stop("SIGTERM");
  await expect.poll(() => server.output).toContain('"stopping"');
  await expect(fetch(`${server.url}/healthz`)).rejects.toThrow();
  expect((await once(begun.end(JSON.stringify(body)), "response"))[0].resume().statusCode).toBe(200);
  expect(await exit).toBe(0);

  const logs = server.output.split("\n").filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
  expect(logs.at(-1)).toMatchObject({ level: "INFO", route: "/init_new_batch", status: 200 });
  const told = JSON.stringify(logs.map((line) => ({ ...line, timestamp: "" })));
  for (const secret of [ADMIN_PASSWORD, pin, "eyJ"]) expect(told).not.toContain(secret);
  const refusal = await sealmark("serve", "--data", server.data, "--listen", "127.0.0.1:0", "--database", `postgres://me:hunter2@${new URL(server.url).host}/x?pasword=hunter2`);
  expect(refusal.stderr).toContain("cannot open the PostgreSQL database");
  expect(refusal.stderr).not.toContain("hunter2");
});

test("a shopper is told in their own words when the server cannot answer", async ({ server, profile }) => {
  const { link } = await (await halloumiChain(server)).finish("LOT-0001");
  const move = await sealmark("migrate", "--data", server.data, "--to", `sqlite://${server.data}/new.db`);
  expect(move.stdout, move.stderr).toContain("Moved to");
  const phone = await profile({ locale: "el" });
  expect((await phone.goto(link)).status()).toBe(503);
  await expect(phone.getByRole("main")).toContainText("Προσωρινά μη διαθέσιμο");
  await inspect(phone, "page-unavailable");
});

test("after a change of keys an old pack verifies, by the old DID too, and an old wallet signs", async ({ serve, profile }) => {
  const server = await serve({ command: "demo" });
  const rotation = await sealmark("rotate-keys", "--data", server.data);
  await server.stop();
  await server.start();
  const [pack, did] = [server.printed("Finished batch"), server.printed("Operator DID")];
  expect(rotation.stdout).toContain(did);
  expect(did).not.toBe(server.did);
  for (const trusted of [server.did, did]) expect(await sealmark("verify", pack, "--trust", trusted)).toMatchObject({ code: 0 });
  const phone = await profile();
  await phone.goto(pack);
  await verdict(phone, "verified");
  await phone.goto(server.printed("Wallet"));
  await phone.getByRole("button", { name: /^Farm/ }).click();
  await phone.getByText("Ready to sign").click();
  await fill(phone, { Sheep: true, "Milk loaded": "1200" });
  await press(phone, "Sign and send");
  await heading(phone, "Signed and recorded");
});
