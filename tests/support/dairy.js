// A made-up dairy's day: 80 farms, 4 rounds, 2 silos and 6 vats.

import { admin, business } from "./jose-client.js";

const DISTRICTS = ["Limassol", "Paphos", "Larnaca", "Nicosia"];
const VILLAGES = ["Anogyra", "Pachna", "Avdimou", "Kouklia", "Tochni", "Athienou", "Aradippou"];
const range = (length) => Array.from({ length }, (_, at) => at);
const sum = (amounts) => Math.round(100 * amounts.reduce((all, amount) => all + amount, 0)) / 100;

export const DAY = 86_400_000;
export const dateOf = (time) => new Date(time).toISOString().slice(0, 10);
export const SILOS = ["North silo", "South silo"];
/** Each with its grams. */
export const PACKS = [["9521000000018", 225], ["9521000000025", 450], ["9521000000032", 1000]];

export const FARMS = range(80).map((at) => {
  const [kind, head, litres] = at % 10 === 9 ? ["cow", 40, 900] : at % 3 ? ["sheep", 300, 380] : ["goat", 250, 420];
  return { businessId: `CY-${7001 + at}`, legalName: `${VILLAGES[at % 7]} Farm ${at + 1}`, district: DISTRICTS[at % 4], holdings: { [kind]: head }, kind, litres };
});

const validUntil = `${dateOf(Date.now() + 1000 * DAY)}T00:00:00Z`;
const licences = (...scopes) => scopes.map(([productName, allowedEvent]) => ({ productName, allowedEvent, validUntil }));
export const DAIRY = { businessId: "CY-0012", legalName: "Carob Dairy", district: "Limassol", licences: licences(["HALLOUMI_PDO", "halloumi_made"]) };
export const HAULIER = { businessId: "CY-0011", legalName: "Coast Tankers", district: "Limassol", licences: licences(["MILK", "collect"]) };

/** Enters the farms, and `others`. */
export function enrol(server, others = [DAIRY, HAULIER]) {
  const farm = ({ businessId, legalName, district, holdings }) => ({ businessId, legalName, district, holdings, licences: licences(["MILK", "supply"]) });
  return admin(server, "/businesses", { businesses: [...FARMS.map(farm), ...others] });
}

/** An outside client for each signer that `play` names. */
export async function clients(server) {
  const client = ({ businessId, legalName, licences: [{ productName, allowedEvent }] }) => business(server, legalName, allowedEvent, { productName, businessId, validUntil });
  return { haulier: await client(HAULIER), dairy: await client(DAIRY) };
}

/** The figures of the day at `time`. Each has two decimals, so that a search for it finds nothing else. */
export function day(time) {
  const [date, seed] = [dateOf(time), Math.floor(time / DAY)];
  const rounds = ["Coast", "Hills", "Plain", "Valley"].map((name, number) => {
    const pickup = ({ businessId, legalName, kind, litres }, at) => ({ businessId, legalName, kind, quantity: sum([litres, (seed + at * 7 + number) % 60, 0.37]) });
    const pickups = FARMS.slice(20 * number, 20 * number + 20).map(pickup);
    return { name, pickups, silo: SILOS[number % 2], metered: sum([...pickups.map(({ quantity }) => quantity), -12.33]) };
  });
  const vats = range(6).map((at) => ({ lot: `${date.replaceAll("-", "")}-${at + 1}`, silo: SILOS[at % 2], litres: 6100.19 + at, kg: 1010.43 + at, counts: [2400, 700, 150] }));
  return { date, expiry: dateOf(time + 365 * DAY), rounds, vats };
}

/** A day's rows as an ERP exports them, of the kinds that are `wanted`. */
export function rows({ date, expiry, rounds, vats }, wanted = ["pickup", "receive", "batch", "cleaned"]) {
  const all = [
    ...rounds.flatMap(({ name, pickups }) => pickups.map(({ businessId, kind, quantity }) => ({ Record: "pickup", Round: name, To: DAIRY.businessId, Supplier: businessId, Kind: kind, Quantity: quantity }))),
    ...rounds.map(({ name, silo, metered }) => ({ Record: "receive", Round: name, Store: silo, Quantity: metered })),
    ...vats.flatMap(({ lot, silo, litres, kg, counts }) => [
      { Record: "batch", Batch: lot, Store: silo, Quantity: litres, "Weight made": kg, "Expiry date": expiry },
      ...PACKS.map(([GTIN, Grams], size) => ({ Record: "batch", Batch: lot, GTIN, Grams, Packs: counts[size] })),
    ]),
    ...SILOS.map((Store) => ({ Record: "cleaned", Store })),
  ].filter(({ Record }) => wanted.includes(Record));
  const columns = [...new Set(all.flatMap(Object.keys))];
  return [["Date", ...columns], ...all.map((row) => [date, ...columns.map((column) => row[column] ?? "")])];
}

export const csv = (table, separator = ",") => Buffer.from(table.map((cells) => `${cells.join(separator)}\r\n`).join(""));

/** Plays a day through `send(signer, route, statement)`, whose signer is "haulier" or "dairy". Gives its batches' ids. */
export async function play({ date, expiry, rounds, vats }, send) {
  const ids = [];
  for (const { name, pickups, silo, metered } of rounds) {
    const lines = pickups.map(({ businessId, kind, quantity }) => ({ businessId, kind, quantity }));
    const { documentId: round } = await send("haulier", "/round", { material: "MILK", roundId: name, date, confidential: { to: DAIRY.businessId, pickups: lines } });
    await send("dairy", "/receive", { round, confidential: { into: [{ store: silo, quantity: metered }] } });
  }
  for (const { lot, silo, litres, kg, counts } of vats) {
    const opening = { productName: "HALLOUMI_PDO", batchId: lot, requiredActions: [], gtins: PACKS.map(([gtin]) => gtin) };
    const { documentId } = await send("dairy", "/init_new_batch", { ...opening, confidential: { draws: [{ material: "MILK", store: silo, quantity: litres }] } });
    const packs = PACKS.map(([gtin, grams], size) => ({ gtin, grams, count: counts[size] }));
    await send("dairy", "/update_batch", { documentId, eventDetails: { "production-date": date, "expiry-date": expiry }, confidential: { eventDetails: { weight: kg }, packs } });
    ids.push(documentId);
  }
  for (const store of SILOS) await send("dairy", "/store_event", { material: "MILK", act: "cleaned", confidential: { store } });
  return ids;
}
