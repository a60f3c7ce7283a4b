// A scan and a signature while another client floods a costly route, against the same when all is quiet.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { byTurns, get, hammer, median, post, range } from "./load.js";

const [BATCHES, ROUNDS, SAMPLES] = [1200, 3, 50];
/** A name's tries are throttled, so each has a new one, and costs a hash. */
const GUESSES = `local n = 0
  function request() n = n + 1; return wrk.format("POST", "/login", nil, '{"userId":"u' .. os.time() .. n .. '","password":"a wrong password"}') end`;

/** Does `work` while wrk runs with these arguments. */
async function flooded(args, work) {
  const wrk = spawn("wrk", ["-t1", "-d10m", "--timeout", "60s", ...args]);
  const closed = once(wrk, "close");
  await setTimeout(2000);
  try {
    const outcome = await work();
    if (wrk.exitCode !== null) throw new Error("The flood ended early.");
    return outcome;
  } finally {
    wrk.kill();
    await closed;
  }
}

/** Waits until the server has worked off what the flood left behind. */
async function calm(server) {
  while (!(await (await fetch(`${server.direct}/metrics`)).text()).includes("sealmark_requests_running 0")) await setTimeout(200);
}

export async function floods(bench, report) {
  const { server, scan, event, open, fresh } = await bench.small();
  const [script, unfinished] = [join(server.data, "guesses.lua"), fresh(BATCHES)];
  await open(unfinished);
  await writeFile(script, GUESSES);
  const visits = {
    "A scan": (number) => scan(number).map(get),
    "A signature": (number) => post("/update_batch", event(unfinished[number], 0)),
  };
  const routes = {
    "64 connections on `/completedBatches?limit=1000`": ["-c64", `${server.direct}/completedBatches?productName=HALLOUMI&limit=1000`],
    "300 connections on `/login`": ["-c300", "-s", script, server.direct],
  };
  let used = 0;
  for (const [flood, args] of Object.entries(routes)) {
    for (const [name, visit] of Object.entries(visits)) {
      const time = async () => median((await hammer(server, range(used, (used += SAMPLES)).map(visit), 1)).latencies);
      const times = await byTurns(ROUNDS, async () => [await flooded(args, time), await calm(server).then(time)]);
      report(`${name} in ms, with ${flood}, against none`, times, { most: 3 });
    }
  }
}
