// Servers and databases die while businesses sign, and nothing that was acknowledged is lost.

import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DETAILS, admin, call, halloumiChain } from "./support/jose-client.js";
import { newFolder, sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";
import { audit, loggedIn, seeded, startTraffic } from "./support/traffic.js";

async function backUp(server, ...flags) {
  const file = join(server.data, "backup.gz");
  expect(await sealmark("backup", file, "--data", server.data, ...flags)).toMatchObject({ code: 0 });
  return file;
}

async function killRepeatedly(server, traffic, times, random) {
  for (let kill = 0; kill < times; kill++) {
    await traffic.flows(1 + Math.floor(random() * 12));
    await sleep(random() * 40);
    await server.stop("SIGKILL");
    await server.start();
  }
}

test("fifty kills under concurrent writes lose nothing and double nothing", async ({ server }) => {
  const traffic = startTraffic(await halloumiChain(server), [server]);
  await killRepeatedly(server, traffic, 50, seeded("sqlite"));
  await traffic.stop();
  expect(traffic.cutOff).toBeGreaterThan(50);
  audit(loggedIn(await backUp(server)), traffic);
});

test("so it is with two servers on PostgreSQL, while one of them and then the database are killed", async ({ postgres, serve }) => {
  const [flags, data] = [["--database", postgres.url], await newFolder()];
  const first = await serve({ flags });
  await copyFile(join(first.data, "keys.json"), join(data, "keys.json"));
  const second = await serve({ flags, data, publicUrl: first.url });
  const chain = await halloumiChain(first);
  const traffic = startTraffic(chain, [first, second]);

  await killRepeatedly(second, traffic, 50, seeded("postgres"));
  for (let crash = 0; crash < 3; crash++) {
    await postgres.crash();
    expect((await fetch(`${first.direct}/readyz`)).status).toBe(503);
    await postgres.start();
    await traffic.flows(30);
  }
  await traffic.stop();
  expect(traffic.cutOff).toBeGreaterThan(25);
  audit(loggedIn(await backUp(first, ...flags)), traffic);

  const [farm] = chain.actors;
  const page = () => call(`${second.direct}/document?id=${traffic.finished[0]}`);
  const body = await farm.signed({ documentId: await chain.open("LOT-LAST"), eventDetails: DETAILS[farm.event] });
  expect(await page()).not.toContain("was revoked");
  await admin(first, "/revoke_vc", { actorDID: farm.did });
  expect(await page()).toContain("The licence of Farm was revoked");
  await expect(call(`${second.direct}/update_batch`, { body })).rejects.toThrow("RevokedLicence");
});

test("a backup taken under load restores and verifies, and can be moved to PostgreSQL", async ({ postgres, serve, server }) => {
  const traffic = startTraffic(await halloumiChain(server), [server]);
  await traffic.flows(150);
  const before = structuredClone({ acknowledged: traffic.acknowledged, checkpoints: traffic.checkpoints, finished: traffic.finished });
  const [file, data] = [await backUp(server), await newFolder()];
  expect(traffic.acknowledged.length).toBeGreaterThan(before.acknowledged.length);
  await traffic.stop();
  audit(loggedIn(file), before);

  const verifies = async (restored) => {
    const verified = await sealmark("verify", `${restored.direct}/document?id=${before.finished.at(-1)}`, "--trust", server.did);
    expect(verified).toMatchObject({ code: 0 });
  };
  expect((await sealmark("restore", file, "--data", data)).stdout).toContain(`All ${loggedIn(file).length} log entries check`);
  await verifies(await serve({ data, publicUrl: server.url }));
  expect((await sealmark("migrate", "--data", data, "--database", postgres.url)).stdout).toContain("Moved to the PostgreSQL database");
  await verifies(await serve({ data, publicUrl: server.url, flags: ["--database", postgres.url] }));
  await expect(serve({ data })).rejects.toThrow("has moved to another database");
});
