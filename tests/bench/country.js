// A recall and the ministry's charts after a whole country's year, against a tenth of that year.

import { DAIRY, DAY, FARMS, HAULIER, dateOf } from "../support/dairy.js";
import { admin, business, call } from "../support/jose-client.js";
import { ADMIN_PASSWORD } from "../support/server.js";
import { byTurns, range, signed } from "./load.js";

const DAYS = Number(process.env.SEALMARK_BENCH_DAYS ?? 365);
const [DAIRIES, FARMS_EACH, ROUNDS] = [60, 25, 15];
const READS = { "All eight charts": "/app/charts", "Statistics by month": "/statistics?by=month", "Statistics by district": "/statistics?by=district", "Statistics by producer": "/statistics?by=producer" };

function gtinOf(number) {
  const digits = `9521000${`${number}`.padStart(5, "0")}`;
  return digits + ((10 - ([...digits].reduce((sum, digit, at) => sum + digit * (at % 2 ? 3 : 1), 0) % 10)) % 10);
}

async function enrol(server, number) {
  const [dairy, haulier] = [DAIRY, HAULIER].map((like) => ({ ...like, businessId: `${like.businessId}-${number}`, legalName: `${like.legalName} ${number}`, district: FARMS[number].district }));
  const farms = FARMS.slice(0, FARMS_EACH).map((farm) => ({ ...farm, businessId: `${farm.businessId}-${number}`, legalName: `${farm.legalName}-${number}` }));
  const licences = [{ ...DAIRY.licences[0], productName: "MILK", allowedEvent: "supply" }];
  await admin(server, "/businesses", { businesses: [dairy, haulier, ...farms.map(({ businessId, legalName, district, holdings }) => ({ businessId, legalName, district, holdings, licences }))] });
  const client = ({ businessId, legalName, licences: [{ allowedEvent, ...terms }] }) => business(server, legalName, allowedEvent, { ...terms, businessId });
  return { to: dairy.businessId, gtin: gtinOf(number), farms, dairy: await client(dairy), haulier: await client(haulier) };
}

/** One round, one batch and two dispatches. Gives the batch's id. */
async function work(server, { to, gtin, farms, dairy, haulier }, now) {
  const send = async (signer, route, statement) => {
    const response = await fetch(server.direct + route, { method: "POST", body: signed(server, signer, statement, now) });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.detail);
    return answer.documentId;
  };
  const [date, pickups] = [dateOf(now), farms.map(({ businessId, kind, litres }) => ({ businessId, kind, quantity: litres }))];
  const silo = { store: "Silo", quantity: pickups.reduce((sum, { quantity }) => sum + quantity, 0) };
  const round = await send(haulier, "/round", { material: "MILK", roundId: "Morning", date, confidential: { to, pickups } });
  await send(dairy, "/receive", { round, confidential: { into: [silo] } });
  const documentId = await send(dairy, "/init_new_batch", { productName: "HALLOUMI_PDO", batchId: date, requiredActions: [], gtins: [gtin], confidential: { draws: [{ material: "MILK", ...silo }] } });
  const eventDetails = { "production-date": date, "expiry-date": dateOf(now + 365 * DAY) };
  await send(dairy, "/update_batch", { documentId, eventDetails, confidential: { eventDetails: { weight: 1600 }, packs: [{ gtin, grams: 225, count: 7000 }] } });
  for (const name of ["Harbour", "Old Town"]) await send(dairy, "/dispatch", { documentId, confidential: { date, customer: { name }, packs: [{ gtin, count: 3000 }] } });
  return documentId;
}

/** Gives a function that records one more batch, so that no answer is ready-made, and then times each request. */
async function after(bench, days) {
  const [server, chains] = [await bench.startShifting(), []];
  for (const number of range(0, DAIRIES)) chains.push(await enrol(server, number));
  for (const day of range(0, days)) {
    const now = await server.shift(DAY * day);
    await Promise.all(chains.map((chain) => work(server, chain, now)));
  }
  const now = await server.shift(DAY * days);
  const { accessToken: token } = await call(`${server.url}/login`, { body: { userId: "admin", password: ADMIN_PASSWORD } });
  const ask = (route, body) => call(server.url + route, { body, token });
  return async (turn) => {
    const [documentId, times] = [await work(server, chains[turn], now), []];
    const recall = () => ask("/recall", { documentId, reason: "Listeria" }).then(() => ask(`/recall_status?id=${documentId}`));
    for (const request of [...Object.values(READS).map((route) => () => ask(route)), recall]) {
      const began = performance.now();
      await request();
      times.push(performance.now() - began);
    }
    return times;
  };
}

export async function country(bench, report) {
  const [whole, tenth] = [await after(bench, DAYS), await after(bench, Math.round(DAYS / 10))];
  const names = [...Object.keys(READS), "A recall, with who has been told"];
  const figures = await byTurns(ROUNDS, async (turn) => [...(await whole(turn)), ...(await tenth(turn))]);
  names.forEach((name, side) => report(`${name} in ms, after a country's year against a tenth of it`, [figures[side], figures[side + names.length]], { most: 1.5 }));
}
