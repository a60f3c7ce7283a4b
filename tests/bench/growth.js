// What changes when a deployment has ten times the batches: the cost of each request, memory and start-up.

import { seeded } from "../support/traffic.js";
import { fromProc } from "./deployment.js";
import { byTurns, get, hammer, range } from "./load.js";

const [ROUNDS, SAMPLES, CONNECTIONS] = [11, 300, 4];
const MEGABYTE = 1e6;

export async function growth(bench, report) {
  const both = [await bench.large(), await bench.small()];
  const sizes = `at ${both.map(({ size }) => size.toLocaleString("en")).join(" batches against ")}`;
  const random = seeded("growth");
  const secondsFor = async ({ server }, visit) => (await hammer(server, range(0, SAMPLES).map(visit), CONNECTIONS)).seconds;
  const costs = {
    "a whole batch": async ({ finish, fresh }) => (await finish(fresh(SAMPLES))).seconds,
    // A query of its own keeps a page that comes up twice out of the cache.
    "a scan": (on) => secondsFor(on, () => on.scan(Math.floor(random() * on.size)).map((path, side) => get(side ? path : `${path}?${random()}`))),
    "a task list": (on) => secondsFor(on, (sample) => {
      const actor = on.chainOf(sample).actors[1];
      return get(`/pendingBatches?productName=HALLOUMI&actordid=${actor.did}&allowedEvent=${actor.event}&limit=20`);
    }),
  };
  for (const { open, fresh } of both) await open(fresh(400));
  for (const [name, cost] of Object.entries(costs)) {
    const seconds = await byTurns(ROUNDS, async () => [await cost(both[0]), await cost(both[1])]);
    report(`Cost of ${name} in ms, ${sizes}`, seconds.map((all) => (1000 * all) / SAMPLES), { most: 1.2 });
  }
  report("Peak memory in MB, against the limit", [(1024 * (await fromProc(both[0].server, "status", "VmHWM"))) / MEGABYTE, 200], { most: 1 });

  const readAtStart = async ({ server }) => {
    await server.stop("SIGTERM");
    await server.start();
    return (await fromProc(server, "io", "rchar")) / 1000;
  };
  report(`KB read at start-up, ${sizes}`, [await readAtStart(both[0]), await readAtStart(both[1])], { most: 1.5 });
}
