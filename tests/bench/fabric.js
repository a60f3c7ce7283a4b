// Events a second: alone, with the mirror to a Fabric channel, and with one Fabric transaction for each.

import { writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { FABRIC, startFabric } from "../support/fabric/network.js";
import { metric } from "../support/jose-client.js";
import { BINARY, run } from "../support/server.js";
import { printedNumber } from "./deployment.js";
import { byTurns } from "./load.js";

const [ROUNDS, BATCHES, TRANSACTIONS] = [5, 5000, 5000];
const ONE_BY_ONE = join(dirname(BINARY), "examples/one-by-one");

/** These were the fastest for one transaction an event. docs/performance.md says what else was tried. */
const AT_ONCE = 500;
const TUNED = {
  blocks: { timeout: "200ms", count: 500, bytes: "8 MB" },
  settings: {
    FABRIC_LOGGING_SPEC: "warning",
    GOGC: 400,
    CORE_LEDGER_HISTORY_ENABLEHISTORYDATABASE: false,
    CORE_PEER_LIMITS_CONCURRENCY_GATEWAYSERVICE: 5000,
    CORE_CHAINCODE_RUNTIMEPARAMS_USEWRITEBATCH: true,
  },
};

/** The seconds until the channel has all of the log. */
async function catchUp(server) {
  const began = performance.now();
  while (await metric(server, "fabric_backlog")) await sleep(50);
  return (performance.now() - began) / 1000;
}

export async function fabric(bench, report) {
  if (!FABRIC) return console.log("| Hyperledger Fabric: skipped, since SEALMARK_TEST_FABRIC is not set |");
  const network = await startFabric(TUNED);
  try {
    const [alone, mirrored, { flags }] = [await bench.start("ed25519"), await bench.start("ed25519"), network.members[0]];
    await network.deploy(mirrored.server.did);
    await network.deploy(mirrored.server.did, { name: "one-by-one", binary: ONE_BY_ONE });
    await mirrored.server.stop("SIGTERM");
    await mirrored.server.start(...flags);
    await catchUp(mirrored.server);

    const [own, accepted, committed, oneByOne] = await byTurns(ROUNDS, async () => {
      const { bodies, seconds } = await alone.finish(alone.fresh(BATCHES));
      const { seconds: busy } = await mirrored.finish(mirrored.fresh(BATCHES));
      const [behind, file] = [await catchUp(mirrored.server), join(network.folder, "events")];
      await writeFile(file, bodies.slice(0, TRANSACTIONS).join("\n"));
      const baseline = await printedNumber(run(ONE_BY_ONE, "send", file, `${AT_ONCE}`, ...flags, "--fabric-chaincode", "one-by-one"));
      return [...[seconds, busy, busy + behind].map((time) => bodies.length / time), baseline];
    });
    report("Events a second, against one Fabric transaction for each", [own, oneByOne], { least: 10 });
    report("The same with the mirror, until the channel has them all", [committed, oneByOne], { least: 10 });
    report("Events a second that get their receipts with the mirror, against without", [accepted, own], { least: 0.8 });
    report("Events a second that reach the channel, against without the mirror", [committed, own], { least: 0.8 });
  } finally {
    await network.remove();
  }
}
