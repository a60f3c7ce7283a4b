// What changes between 10,000 batches and 100,000: latency, memory and start-up.

import { cp, readFile } from "node:fs/promises";
import { newFolder } from "../support/server.js";
import { seeded } from "../support/traffic.js";
import { get, hammer, industry, post, quantile, range } from "./load.js";

const [SMALL, LARGE] = [10_000, 100_000];
const [ROUNDS, SAMPLES, CONNECTIONS] = [20, 150, 4];
const MEGABYTE = 1e6;

const fromProc = async (server, file, name) => Number((await readFile(`/proc/${server.pid}/${file}`, "utf8")).match(new RegExp(`${name}:\\s+(\\d+)`))[1]);
const peakMemory = async (server) => (1024 * (await fromProc(server, "status", "VmHWM"))) / MEGABYTE;

export async function growth(serve, report) {
  const large = await serve();
  const { chainOf, id, event, open, finish } = await industry(large, "ed25519");
  const fill = async (from, to) => {
    for (let first = from; first < to; first += 1000) await finish(large, range(first, first + 1000));
    return peakMemory(large).finally(() => large.stop("SIGTERM"));
  };
  const [smallFilling, data] = [await fill(0, SMALL), await newFolder()];
  await cp(large.data, data, { recursive: true });
  await large.start();
  const largeFilling = await fill(SMALL, LARGE);

  await large.start();
  const servers = [Object.assign(large, { batches: LARGE }), Object.assign(await serve({ data, publicUrl: large.url }), { batches: SMALL })];
  const read = await Promise.all(servers.map(async (server) => (await fromProc(server, "io", "rchar")) / 1000));

  // Both have the same unfinished batches, so that their task lists are equally long.
  for (const server of servers) await open(server, range(LARGE, LARGE + ROUNDS * SAMPLES));
  const random = seeded("growth");
  const visits = {
    "a scan": (server) => {
      const batch = id(Math.floor(random() * server.batches));
      return [get(`/b/${batch.slice(2, 22)}`), get(`/bundle?id=${batch}`)];
    },
    "a task list": (_, sample) => {
      const actor = chainOf(sample).actors[1];
      return get(`/pendingBatches?productName=HALLOUMI&actordid=${actor.did}&allowedEvent=${actor.event}&limit=20`);
    },
    "a write": (_, sample) => post("/update_batch", event(LARGE + sample, 0)),
  };
  for (const [name, visit] of Object.entries(visits)) {
    const latencies = servers.map(() => []);
    for (const round of range(0, ROUNDS)) {
      for (const [side, server] of servers.entries()) {
        const requests = range(round * SAMPLES, (round + 1) * SAMPLES).map((sample) => visit(server, sample));
        latencies[side].push(...(await hammer(server, requests, CONNECTIONS)).latencies);
      }
    }
    report(`p99 of ${name} in ms, at 100,000 batches against 10,000`, latencies.map((all) => quantile(all, 0.99)), { most: 1.5 });
  }
  const serving = await Promise.all(servers.map(peakMemory));
  report("Peak memory in MB at 100,000 batches, against the limit", [Math.max(largeFilling, serving[0]), 200], { most: 1 });
  report("Peak memory in MB at 10,000 batches, against the limit", [Math.max(smallFilling, serving[1]), 200], { most: 1 });
  report("KB read at start-up, at 100,000 batches against 10,000", read, { most: 1.5 });
}
