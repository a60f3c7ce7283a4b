// The disk fills up under either database. Writes are refused clearly, and nothing that was acknowledged is lost.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { DETAILS, call, halloumiChain } from "./support/jose-client.js";
import { verdict } from "./support/people.js";
import { startPostgres } from "./support/postgres.js";
import { newFolder, sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";
import { audit, loggedIn, startTraffic } from "./support/traffic.js";

/** A small disk at `folder`, which only commands run `within` can see. */
async function smallDisk(folder, megabytes = 32) {
  const script = `mount -t tmpfs -o size=${megabytes}m tmpfs "$0" && echo mounted && exec cat`;
  const holder = spawn("unshare", ["--user", "--map-root-user", "--mount", "sh", "-c", script, folder]);
  const isMounted = await Promise.race([once(holder.stdout, "data").then(() => true), once(holder, "close").then(() => false)]);
  test.skip(!isMounted, "this system lets no user mount a disk of its own");
  const filler = `/proc/${holder.pid}/root${folder}/filler`;
  return {
    within: ["nsenter", "--target", `${holder.pid}`, "--user", "--mount", "--preserve-credentials"],
    fill: () => expect(writeFile(filler, Buffer.alloc(megabytes << 20))).rejects.toThrow("ENOSPC"),
    free: () => rm(filler),
    remove: () => holder.kill(),
  };
}

test("a full disk refuses writes clearly, keeps serving scans, and recovers", async ({ serve, profile }) => {
  const data = await newFolder();
  const disk = await smallDisk(data);
  const server = await serve({ data, within: disk.within });
  const chain = await halloumiChain(server);
  const [{ link }, documentId] = [await chain.finish("LOT-0001"), await chain.open("LOT-0002")];
  const bodies = await Promise.all(chain.actors.map((actor) => actor.signed({ documentId, eventDetails: DETAILS[actor.event] })));
  const send = (body) => call(`${server.url}/update_batch`, { body });
  const [phone, checkpoint] = [await profile(), await call(`${server.url}/checkpoint`)];

  await disk.fill();
  const refusesButServes = async () => {
    for (const body of bodies.slice(0, 3)) await expect(send(body)).rejects.toThrow(/^507 .*disk is full, so this was not saved/);
    await phone.goto(link);
    await verdict(phone, "verified");
    expect(await call(`${server.url}/checkpoint`)).toBe(checkpoint);
  };
  await refusesButServes();
  await server.stop();
  await server.start();
  await refusesButServes();

  await disk.free();
  await expect(send(bodies.at(-1))).rejects.toThrow("TooEarly");
  for (const body of bodies) await send(body);
  await server.stop();
  await server.start();
  await phone.goto(`${server.url}/document?id=${documentId}`);
  await verdict(phone, "verified");
  disk.remove();
});

test("so does one that fills under PostgreSQL while businesses sign", async ({ serve, profile }) => {
  const folder = await newFolder();
  const disk = await smallDisk(folder, 128);
  // PostgreSQL will not run as root, which is what a user is in a namespace of its own.
  const postgres = await startPostgres({ folder: join(folder, "data"), within: [...disk.within, "unshare", "--map-user=1000", "--map-group=1000"] });
  try {
    const flags = ["--database", postgres.url];
    const [server, phone] = [await serve({ flags }), await profile()];
    const traffic = startTraffic(await halloumiChain(server), [server], { diskMayFill: true });
    await traffic.flows(60);

    await disk.fill();
    await expect.poll(() => traffic.refusals.length, { timeout: 60_000 }).toBeGreaterThan(20);
    expect(traffic.refusals.filter((refusal) => !refusal.includes("disk is full, so this was not saved"))).toEqual([]);
    await phone.goto(`${server.url}/document?id=${traffic.finished[0]}`);
    await verdict(phone, "verified");

    await disk.free();
    await traffic.flows(60);
    await traffic.stop();
    const backup = join(server.data, "backup.gz");
    expect(await sealmark("backup", backup, "--data", server.data, ...flags)).toMatchObject({ code: 0 });
    audit(loggedIn(backup), traffic);
  } finally {
    await postgres.crash();
    disk.remove();
  }
});
