// The copy in EBSI's Track and Trace, and licences under a did:ebsi, against the stand-in.

import { createHash } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { jwtVerify } from "jose";
import { DETAILS, admin, call, canonical, halloumiChain, metric, wholeLog } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { fill, follow, heading, licensedWallet, press, sees, signIn, signTask, verdict } from "./support/people.js";
import { ADMIN_PASSWORD, sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";

test.describe.configure({ mode: "parallel" });

const sha256 = (text) => createHash("sha256").update(text).digest();
const silence = () => new Promise(() => {});
const failure = (status = 503) => new Response("<html>Bad gateway</html>", { status });
const backlog = (server) => metric(server, "mirror_backlog");

async function flagsFor(ebsi) {
  await writeFile(test.info().outputPath("keys.json"), JSON.stringify(ebsi.keys));
  return ["--ebsi", ebsi.url, "--ebsi-did", ebsi.did, "--ebsi-keys", test.info().outputPath("keys.json"), "--timeout", "3"];
}

test("every batch and event arrives exactly once, through time-outs, errors, an expired token and a restart", async ({ serve, ebsi, profile }) => {
  test.slow();
  // The demo's batches were there before the mirror, among private records of every kind.
  const server = await serve({ command: "demo" });
  const chain = await halloumiChain(server);
  const { documentId } = await chain.finish("LOT-0001");
  await admin(server, "/recall", { documentId, reason: "Listeria" });
  const large = await chain.open("LOT-0002", { requiredActions: chain.opening().requiredActions.map((action) => ({ ...action, notesToActor: "ω".repeat(600) })) });
  const taken = await chain.open("LOT-0003");
  ebsi.documents.set(taken, { creator: "did:ebsi:zOther", metadata: "", events: new Map() });

  ebsi.before = () => failure();
  await server.stop();
  const flags = await flagsFor(ebsi);
  await server.start(...flags);
  await chain.actors[0].send("/update_batch", { documentId: large, eventDetails: DETAILS[chain.actors[0].event] });
  const log = await wholeLog(server);
  const records = log.map((listed) => [listed, (listed.entry?.content.statement ?? listed.entry?.content.order)?.record]);
  const wanted = records.filter(([, record]) => record?.kind === "batch").map(([listed, { id }]) => ({ ...listed, of: id }));
  const portal = await profile();
  await signIn(portal, server);
  await sees(portal, "The copy to EBSI is held up.");
  await follow(portal, "Witnesses and mirror");
  const fact = (label) => portal.locator(".facts div", { hasText: label }).locator("dd");
  await expect(fact("Waiting to be copied")).toHaveText(`${wanted.length}`);
  await sees(portal, "HTTP 503");
  await inspect(portal, "mirror");

  let restarted;
  const mishaps = {
    "before token 1": () => failure(500),
    "after createDocument 2": async (real) => Response.json({ result: { ...(await real.json()).result, value: "0x1" } }),
    "before sendSignedTransaction 3": silence,
    "after sendSignedTransaction 5": silence,
    "after sendSignedTransaction 7": () => failure(502),
    "before sendSignedTransaction 9": () => Response.json({ result: "0xdropped" }),
    "before writeEvent 10": () => ebsi.tokens.clear(),
    "before writeEvent 13": () => Response.json({ error: { code: -32600, message: "Try later" } }, { status: 400 }),
    "after sendSignedTransaction 20": () => (restarted = server.stop().then(() => server.start(...flags))).then(silence),
    "before read 90": () => failure(429),
  };
  const counts = {};
  for (const when of ["before", "after"]) {
    ebsi[when] = (step, real) => {
      const name = `${when} ${step} ${(counts[when + step] = (counts[when + step] ?? 0) + 1)}`;
      const mishap = mishaps[name];
      delete mishaps[name];
      return mishap?.(real);
    };
  }
  await expect.poll(() => Object.keys(mishaps), { timeout: 120_000 }).toEqual([]);
  await restarted;
  await expect.poll(() => backlog(server), { timeout: 120_000 }).toBe(0);
  expect([ebsi.reverts, ebsi.misuses]).toEqual([[], []]);

  const origin = server.printed("Log key").split("+")[0];
  const checkpoints = ebsi.documents.get(`0x${sha256(origin).toString("hex")}`);
  expect([...checkpoints.events.values()].map(({ metadata }) => JSON.parse(metadata).checkpoint)).toEqual([await call(`${server.url}/checkpoint`)]);
  const copies = [...ebsi.documents]
    .filter(([id, document]) => document !== checkpoints && id !== taken)
    .flatMap(([of, { metadata, events }]) => [metadata, ...[...events.values()].map((event) => event.metadata)].map((text) => ({ of, ...JSON.parse(text) })))
    .sort((one, other) => one.index - other.index);
  const originals = wanted.filter(({ of }) => of !== taken);
  expect(copies).toMatchObject(originals.map(({ index, of, entry }) => ({ index, of, hash: `sha256:${sha256(canonical(entry)).toString("base64url")}` })));
  for (const [at, { entry, statement }] of copies.entries()) {
    if (entry ?? statement) expect(entry ?? statement).toEqual(entry ? originals[at].entry : originals[at].entry.content.statement.statement);
  }
  expect(Object.keys(copies.find(({ of }) => of === large)).sort()).toEqual(["format", "hash", "index", "of", "version"]);
  // The demo's entries lie within a few bytes of the limit, so which of them fit differs from run to run.
  const fits = ({ format, version, index, hash }, at) => Buffer.byteLength(JSON.stringify({ format, version, index, hash, entry: originals[at].entry })) <= 4000;
  expect(copies.map(({ entry }) => Boolean(entry))).toEqual(copies.map(fits));
  expect(["entry", "statement"].filter((form) => copies.some((copy) => copy[form]))).toHaveLength(2);
  // Each start of the demo sets its admin's password anew, which ends the session.
  await press(portal, "Refresh");
  await fill(portal, { Password: ADMIN_PASSWORD });
  await press(portal, "Sign in");
  await expect(fact("Copied so far")).toHaveText(`${originals.length}`);
  await expect(fact("Left out")).toHaveText("1");
  await sees(portal, "Up to date");
});

test("two servers of one deployment do not write over each other", async ({ serve, ebsi, postgres }) => {
  const flags = [...(await flagsFor(ebsi)), "--database", postgres.url];
  const first = await serve({ flags });
  await serve({ flags, data: first.data, publicUrl: first.url });
  const { documentId } = await (await halloumiChain(first)).finish("LOT-0001");
  await expect.poll(() => backlog(first), { timeout: 60_000 }).toBe(0);
  expect([ebsi.documents.get(documentId).events.size, ebsi.reverts, ebsi.misuses]).toEqual([5, [], []]);
});

test("licences are issued under a did:ebsi, and check with the registry away", async ({ server, ebsi, profile }) => {
  const flags = [...(await flagsFor(ebsi)), "--ebsi-licences"];
  await server.stop();
  const { message } = await server.start(...flags).catch((refusal) => refusal);
  await ebsi.register(JSON.parse(message.match(/does not list this key under “assertionMethod”: (.*)/)[1]), "assertionMethod");
  await server.start(...flags);
  expect(await sealmark("resolve", ebsi.did, "--ebsi", ebsi.url)).toMatchObject({ code: 0, stdout: `${server.did}\n` });

  ebsi.before = () => failure();
  await server.stop();
  await server.start(...flags);
  const [farmer, event] = [await profile(), "milk_loaded_to_track"];
  const chain = await halloumiChain(server, { known: { [event]: await licensedWallet(farmer, server, "Hill Farm", [event]) } });
  const documentId = await chain.open("LOT-0001");
  await signTask(farmer, "LOT-0001", { Mixed: true, "Milk loaded": "1200" });
  await heading(farmer, "Signed and recorded");
  const today = new Date().toISOString().slice(0, 10);
  for (const actor of chain.actors.slice(1)) {
    const dated = Object.entries(DETAILS[actor.event]).map(([key, value]) => [key, key === "expiry-date" ? "2099-01-01" : key.endsWith("date") ? today : value]);
    await actor.send("/update_batch", { documentId, eventDetails: Object.fromEntries(dated) });
  }
  const { payload } = await jwtVerify(chain.actors[1].licence, ebsi.keyOf);
  expect([payload.iss, payload.vc.issuer]).toEqual([ebsi.did, ebsi.did]);
  await farmer.goto(`${server.url}/document?id=${documentId}`);
  await verdict(farmer, "verified");
  expect(await sealmark("audit", server.url, "--trust", server.did, "--state", test.info().outputPath("audit"))).toMatchObject({ code: 0 });
});
