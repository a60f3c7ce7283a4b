// Durable statements a second, against a bare loop and against did-jwt-vc, and the bytes that they take to store.

import { writeFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { BINARY, run } from "../support/server.js";
import { printedNumber } from "./deployment.js";
import { byTurns, range } from "./load.js";

const [ROUNDS, BATCHES] = [5, 1000];

async function against({ server, fresh, finish }, baseline) {
  const file = join(server.data, "bodies");
  return byTurns(ROUNDS, async () => {
    const { bodies, seconds } = await finish(fresh(BATCHES));
    await writeFile(file, bodies.join("\n"));
    return [bodies.length / seconds, await baseline(file, server)];
  });
}

/** By how many KB the database grows for each batch, once its first round has made room for passing rows. */
async function stored({ server, fresh, finish }) {
  const sizes = [];
  while (sizes.length <= ROUNDS) sizes.push(await finish(fresh(BATCHES)).then(server.storedBytes));
  return (sizes.at(-1) - sizes[0]) / (ROUNDS * BATCHES) / 1000;
}

export async function events(bench, report) {
  const bareLoop = (file) => printedNumber(run(join(BINARY, "../examples/bare-loop"), file));
  const peer = fileURLToPath(new URL("did-jwt-vc.js", import.meta.url));
  const onEachCore = async (file, server) => {
    const rates = await Promise.all(range(0, availableParallelism()).map(() => printedNumber(run(process.execPath, peer, file, server.url))));
    return rates.reduce((sum, rate) => sum + rate);
  };
  report("Ed25519 statements a second, against the bare loop", await against(await bench.start("ed25519"), bareLoop), { least: 0.3 });
  report("ES256 statements a second, against `did-jwt-vc`", await against(await bench.start("p256"), onEachCore), { least: 20 });
  report("KB stored for a batch, against the limit", [await stored(await bench.start("ed25519")), 16], { most: 1 });
  report("KB stored for a batch with EBSI's DIDs, against the limit", [await stored(await bench.start("ebsi")), 16], { most: 1 });
}
