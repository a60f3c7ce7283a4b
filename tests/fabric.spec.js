// The chaincode and the mirror: against a stand-in for the peers, and with SEALMARK_TEST_FABRIC against Fabric itself.

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { cp, writeFile } from "node:fs/promises";
import { createSecureServer } from "node:http2";
import { setTimeout as sleep } from "node:timers/promises";
import { FABRIC, startFabric } from "./support/fabric/network.js";
import { digestOf, isProved, signerFor, withoutEntry } from "./support/fabric/segments.js";
import { startStandIn } from "./support/fabric/stand-in.js";
import { admin, call, halloumiChain, metric, wholeLog } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { follow, press, sees, signIn } from "./support/people.js";
import { sealmark } from "./support/server.js";
import { expect, test as base } from "./support/test.js";

const test = base.extend({
  startNetwork: [{ start: startStandIn }, { option: true }],
  network: async ({ startNetwork }, use) => {
    const network = await startNetwork.start();
    await use(network);
    await network.remove();
  },
});

test.describe.configure({ mode: "parallel" });

const SLOW = { timeout: 90_000 };
const at = (name) => test.info().outputPath(name);
const caughtUp = (server) => expect.poll(async () => (await metric(server, "fabric_backlog")) + (await metric(server, "fabric_failing")), SLOW).toBe(0);
const batchOf = ({ entry }) => [entry?.content.statement ?? entry?.content.order].find((content) => content?.record.kind === "batch")?.record.id;

async function restart(server, ...flags) {
  await server.stop();
  await server.start(...flags);
}

/** Deploys the chaincode for `server`, and starts that again with the mirror. */
async function mirror(network, server, ...more) {
  const flags = [...network.members[0].flags, ...more];
  await network.deploy(server.did);
  await restart(server, ...flags);
  return flags;
}

async function allPages(contract, ...args) {
  const entries = [];
  for (let next = 0; next !== null; ) {
    const page = JSON.parse(await contract.ask(...args, `${next}`));
    [next] = [page.next, entries.push(...page.entries)];
  }
  return entries;
}

/** Each organisation's peer has the server's checkpoint, each of its entries once, and each batch's. Gives the entries. */
async function expectSame(network, server) {
  await caughtUp(server);
  const [log, checkpoint] = [await wholeLog(server), await call(`${server.direct}/checkpoint`)];
  let copies;
  for (const member of network.members) {
    const contract = await member.contract();
    await expect.poll(() => contract.ask("checkpoint").catch(String), SLOW).toBe(checkpoint);
    copies = await allPages(contract, "entries");
    expect(copies.map((copy) => [copy.index, digestOf(copy), isProved(copy)])).toEqual(log.map((listed) => [listed.index, digestOf(listed), true]));
    for (const id of new Set(log.map(batchOf).filter(Boolean))) {
      const found = await allPages(contract, "batch", id);
      expect(found.filter(isProved).map(({ index, entry }) => ({ index, entry }))).toEqual(log.filter((listed) => batchOf(listed) === id));
    }
  }
  return { log, copies };
}

for (const [name, start] of [["a stand-in", startStandIn], ["Fabric", startFabric]]) {
  test.describe(`on ${name}`, () => {
    test.skip(start === startFabric && !FABRIC, "SEALMARK_TEST_FABRIC is not set");
    test.use({ startNetwork: { start } });

    test("the demo's records reach the channel, the private ones as digests, and both peers answer as the server does", async ({ network, serve }) => {
      const server = await serve({ command: "demo" });
      await mirror(network, server);
      // The demo logs a little more once it has started.
      await expect(async () => {
        const { log, copies } = await expectSame(network, server);
        expect(copies.map(({ entry }) => entry)).toEqual(log.map(({ entry }) => entry));
        expect(Math.min(log.filter(({ digest }) => digest).length, log.filter(batchOf).length)).toBeGreaterThan(20);
      }).toPass(SLOW);

      const asMember = ["--trust", server.did, ...network.members[1].flags];
      for (const [label, code] of Object.entries({ "Made from curd": 0, "From a silo": 0, "Recalled batch": 3 })) {
        expect(await sealmark("verify", server.printed(label), ...asMember)).toMatchObject({ code, stdout: expect.stringContaining("Agrees with the Fabric channel pdo/sealmark") });
      }

      // Its own peer would answer with another organisation's word, if it were let.
      await network.members[1].stopChaincode();
      expect(await sealmark("verify", server.printed("Made from curd"), ...asMember)).toMatchObject({ code: 2 });
    });

    test("the chaincode refuses a bad signature, a gap and a second history, though they come with the server's own keys", async ({ network, server, serve }) => {
      const chain = await halloumiChain(server);
      const { documentId } = await chain.finish("LOT-0001");
      await server.stop("SIGTERM");
      await cp(server.data, at("old"), { recursive: true });
      const flags = await mirror(network, server);
      await admin(server, "/recall", { documentId, reason: "Listeria" });
      const { log } = await expectSame(network, server);

      const [segment, contract, held] = [await signerFor(server), await network.members[0].contract(), log.length];
      const more = ["one", "two"].map((text) => ({ digest: digestOf({ entry: text }) }));
      const [longer, refused] = [[...log, ...more], async (args, cause) => expect(contract.submit("append", ...(await args))).rejects.toThrow(cause)];
      const [token, entries] = await segment(longer, held);
      await refused([token.replace(/\.[^.]{4}(?=[^.]+$)/, ".AAAA"), entries], "the segment is not signed");
      await refused(segment(longer, held, { alterNote: (note) => note.replace(/.{4}(.{8}\n)$/, "AAAA$1") }), "the checkpoint is not signed by the log");
      await refused(segment(longer, held + 1), "there would be a gap");
      await refused(segment(longer, held, { lines: more.slice(1) }), "the entries are not those that were signed");
      await refused(segment([...log.slice(0, -1), ...more], held), "this is a second history");
      await refused(segment([...log.slice(0, -1), ...more], held - 1), "nothing is written twice");

      // The operator puts the server back to before the recall.
      const rolledBack = await serve({ data: at("old") });
      const asMember = ["--trust", server.did, ...network.members[1].flags];
      const verify = (from) => sealmark("verify", `${from.url}/document?id=${documentId}`, ...asMember);
      const audit = (from) => sealmark("audit", from.url, "--state", at(`audit-${from.pid}`), ...asMember);
      expect(await verify(rolledBack)).toMatchObject({ code: 1, stdout: expect.stringContaining("another history") });
      expect(await audit(rolledBack)).toMatchObject({ code: 1, stderr: expect.stringContaining("does not extend what the Fabric channel pdo/sealmark has") });
      expect(await audit(server)).toMatchObject({ code: 0, stdout: expect.stringContaining(`The Fabric channel has the first ${held} of those.`) });
      await expect(restart(rolledBack, ...flags)).rejects.toThrow("sealmark recover");

      // Or it leaves the recall out of a bundle, which only the channel shows.
      await writeFile(at("bundle.json"), JSON.stringify(await withoutEntry(server, await call(`${server.url}/bundle?id=${documentId}`), held - 1)));
      expect(await sealmark("verify", at("bundle.json"), "--trust", server.did)).toMatchObject({ code: 0 });
      expect(await sealmark("verify", at("bundle.json"), ...asMember)).toMatchObject({ code: 1, stdout: expect.stringContaining(`leaves out entry ${held - 1}`) });

      await sealmark("rotate-keys", "--data", server.data);
      await restart(server, ...flags);
      const { log: handedOver } = await expectSame(network, server);
      await refused(segment([...handedOver, ...more], handedOver.length), "which has not handed over to the one that signed this segment");
    });

    test("work goes on while the peer is away, and after a kill of any side nothing is lost and nothing is there twice", async ({ network, server, profile }) => {
      const [flags, [own, other]] = [await mirror(network, server, "--timeout", "5"), network.members];
      const chain = await halloumiChain(server);
      const first = await chain.finish("LOT-0001");
      await writeFile(at("bundle.json"), JSON.stringify(await call(`${server.url}/bundle?id=${first.documentId}`)));
      await caughtUp(server);

      await own.killPeer();
      await chain.finish("LOT-0002");
      await admin(server, "/recall", { documentId: first.documentId, reason: "Listeria" });
      await expect.poll(() => metric(server, "fabric_failing")).toBe(1);
      const portal = await profile();
      await signIn(portal, server);
      await sees(portal, "The copy to the Fabric channel is held up.");
      await follow(portal, "Witnesses and mirror");
      await expect(portal.locator(".facts div", { hasText: "Waiting to be copied" }).locator("dd")).toHaveText("7");
      await sees(portal, `cannot reach the peer at ${own.address}`);
      await inspect(portal, "fabric");
      const verify = (member) => sealmark("verify", at("bundle.json"), "--trust", server.did, ...member.flags);
      expect(await verify(own)).toMatchObject({ code: 2, stdout: expect.stringContaining("cannot ask the Fabric channel") });
      await own.startPeer();
      await expectSame(network, server);
      await press(portal, "Refresh");
      await sees(portal, "Up to date");
      expect(await verify(other)).toMatchObject({ code: 3, stdout: expect.stringContaining("entries for batch LOT-0001 that came after this bundle") });

      // Each kill comes with entries still to copy, and at another moment of the mirror's round.
      const kills = [() => other.killPeer().then(other.startPeer), () => own.stopChaincode().then((start) => start()), () => own.killPeer().then(own.startPeer), () => restart(server, ...flags)];
      for (const [round, kill] of kills.entries()) {
        await chain.finish(`LOT-100${round}`);
        await sleep(300 * round);
        await chain.open(`LOT-200${round}`);
        await kill();
      }
      await expectSame(network, server);
    });
  });
}

test("the mirror counts only a valid commit, sends nothing again whose answer was lost, and sends less where much is refused", async ({ network, server }) => {
  const never = () => new Promise(() => {});
  const mishaps = [
    ["endorse", () => Promise.reject(new Error("no peers available"))],
    ["submit", (answer) => answer().then(never)],
    ["submit", (answer) => ((network.isInvalid = () => true), answer())],
    ["commitStatus", (answer) => answer().finally(() => (network.isInvalid = () => false))],
    ["commitStatus", (answer) => answer().then(() => Promise.reject(new Error("connection reset")))],
  ];
  network.mishap = (method, answer) => (mishaps[0]?.[0] === method ? mishaps.shift()[1](answer) : answer());
  const chain = await halloumiChain(server);
  await mirror(network, server, "--timeout", "2");
  await caughtUp(server);
  await chain.open("LOT-0001");
  await expectSame(network, server);
  expect([mishaps, network.conflicts]).toEqual([[], 1]);
  expect(server.output).toContain("the channel found the transaction invalid: MVCC_READ_CONFLICT");

  network.mishap = (method, answer, request) => (method === "endorse" && request.serializeBinary().length > 7000 ? Promise.reject(new Error("too large")) : answer());
  await chain.finish("LOT-0002");
  await expectSame(network, server);
  expect(server.output).toContain("too large");
});

test("a backlog of several full segments arrives whole", async ({ network, server }) => {
  const chain = await halloumiChain(server);
  // Text that does not compress fills a segment with few statements.
  const noted = () => chain.opening().requiredActions.map((action) => ({ ...action, notesToActor: Array.from(randomBytes(2000), (byte, at) => String.fromCodePoint(0x20000 + 256 * (at % 160) + byte)).join("") }));
  for (let lot = 1000; lot < 1170; lot++) await chain.open(`LOT-${lot}`, { requiredActions: noted() });
  let segments = 0;
  network.mishap = (method, answer) => ((segments += method === "submit"), answer());
  await mirror(network, server);
  await caughtUp(server);
  const contract = await network.members[1].contract();
  expect([segments, await contract.ask("checkpoint")]).toEqual([3, await call(`${server.url}/checkpoint`)]);
});

test("a wrong setting is named", async ({ network, server }) => {
  const [{ link }, [own, other]] = [await (await halloumiChain(server)).finish("LOT-0001"), network.members];
  const verify = async (flag, value) => (await sealmark("verify", link, "--trust", server.did, ...own.flags.with(own.flags.indexOf(flag) + 1, value))).stdout;
  expect(await verify("--fabric-tls-ca", other.tls.ca)).toContain("its certificate is not one for 127.0.0.1 from the authority in --fabric-tls-ca");
  expect(await verify("--fabric-tls-ca", own.tls.key)).toContain("has no certificate in PEM form");
  expect(await verify("--fabric-tls-key", other.tls.key)).toContain("is not the key of");
  expect(await verify("--fabric-msp", at("."))).toMatch(/cannot use --fabric-msp: cannot read .*signcerts/);
  expect(await verify("--fabric-msp", other.msp)).toContain("access denied");
  expect(await verify("--fabric-tls-ca", own.tls.cert), "an anchor that is no root").toContain("the query failed");
  const broken = createSecureServer({ cert: own.pem.cert, key: own.pem.key }, (_, response) => response.writeHead(200, { "grpc-status": 2, "grpc-message": "odd", "grpc-status-details-bin": "*" }).end());
  await once(broken.listen(0, "127.0.0.1"), "listening");
  expect(await verify("--fabric", `127.0.0.1:${broken.address().port}`).finally(() => broken.close())).toContain("the query failed: odd");
  expect((await sealmark("serve", "--fabric", own.address)).stderr).toContain("--fabric-channel");

  await network.deploy("did:key:zDnaesnm9NHqMovwRSjd3nJMEpnPaiQPUNvCrTc3f9JzTBwCx");
  await restart(server, ...own.flags);
  await expect.poll(() => server.output).toContain("dairies says: chaincode response 500, the segment is signed by");
});
