// What a range proof costs the shopper, and the dairy's other writes.

import { committed } from "../support/commitments.js";
import { DAY, clients, day, enrol, play } from "../support/dairy.js";
import { DATABASES } from "./deployment.js";
import { byTurns, median } from "./load.js";
import { onSlowPhone, scan } from "./phone.js";
import { shiftingDairy } from "./year.js";

const fetchBundles = (server, ids) => Promise.all(ids.map((id) => fetch(`${server.direct}/bundle?id=${id}`).then((response) => response.text())));
const plain = (statement) => statement;
/** All four rounds and six vats in one silo, which is the most that a day's proof rests on. */
const inOneSilo = ({ rounds, vats, ...rest }) => ({ ...rest, rounds: rounds.map((round) => ({ ...round, silo: vats[0].silo })), vats: vats.map((vat) => ({ ...vat, silo: vats[0].silo })) });

export async function proofs(bench, report) {
  const { server: busy, playDay } = await shiftingDairy(bench);
  const writes = await byTurns(7, async () => {
    const { ids } = await playDay(committed);
    const [proving, meanwhile] = [fetchBundles(busy, ids), await playDay()];
    await proving;
    return [median(meanwhile.writes), median((await playDay()).writes)];
  });
  report("A write in ms while proofs are made, against none", writes, { most: 1.5 });

  // The database takes no time that a phone would notice.
  if (bench.database !== DATABASES.sqlite) return;
  const server = await bench.startEmpty();
  await enrol(server);
  const [signers, links] = [await clients(server), []];
  for (const [prepare, time] of [[committed, Date.now() - DAY], [plain, Date.now()]]) {
    const figures = inOneSilo(day(time));
    const ids = await play(figures, (signer, route, statement) => signers[signer].send(route, prepare(statement)));
    await fetchBundles(server, ids);
    links.push(`${server.direct}/document?id=${ids.at(-1)}`);
  }
  const toVerdict = async (link) => (await onSlowPhone(server, (page) => scan(page, link)))[0];
  report("Scan to verdict in ms with a range proof, against none", await byTurns(7, async () => [await toVerdict(links[0]), await toVerdict(links[1])]), { most: 1.5 });
}
