// Durable events a second, against a bare loop and against did-jwt-vc.

import { writeFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { BINARY, run } from "../support/server.js";
import { byTurns, industry, range } from "./load.js";

const BATCHES = 1000;

async function rateOf(...command) {
  const { code, stdout, stderr } = await run(...command);
  if (code !== 0) throw new Error(stderr);
  return Number(stdout);
}

async function against(serve, form, baseline) {
  const server = await serve();
  const [{ finish }, file] = [await industry(server, form), join(server.data, "bodies")];
  return byTurns(5, async (round) => {
    const { bodies, seconds } = await finish(server, range(round * BATCHES, (round + 1) * BATCHES));
    await writeFile(file, bodies.join("\n"));
    return [bodies.length / seconds, await baseline(file, server)];
  });
}

export async function events(serve, report) {
  const bareLoop = (file) => rateOf(join(BINARY, "../examples/bare-loop"), file);
  const peer = fileURLToPath(new URL("did-jwt-vc.js", import.meta.url));
  const onEachCore = async (file, server) => {
    const rates = await Promise.all(range(0, availableParallelism()).map(() => rateOf(process.execPath, peer, file, server.url)));
    return rates.reduce((sum, rate) => sum + rate);
  };
  report("Events a second, Ed25519, against the bare loop", await against(serve, "ed25519", bareLoop), { least: 0.5 });
  report("Events a second, ES256, against did-jwt-vc", await against(serve, "p256", onEachCore), { least: 10 });
}
