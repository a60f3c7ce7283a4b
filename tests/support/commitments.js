// Commitments to a statement's amounts, written from docs/formats.md with `@noble/curves` and nothing of Sealmark's.

import { createHash, randomBytes } from "node:crypto";
import { RistrettoPoint as Point } from "@noble/curves/ed25519";
import { bytesToNumberLE, numberToBytesLE } from "@noble/curves/utils";

const ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;
const BLINDING_BASE = Point.hashToCurve(createHash("sha3-512").update(Point.BASE.toBytes()).digest());
const MILK = ["sheep", "goat", "sheep_goat", "cow"];
const encode = (bytes) => Buffer.from(bytes).toString("base64url");
const total = (amounts) => amounts.reduce((sum, amount) => sum + amount, 0);

/** These tests' amounts have no more than three decimals, so none is rounded. */
function amountsIn({ pickups, into, draws, quantity, eventDetails, packs = [] }) {
  if (pickups) return MILK.map((kind) => [kind, total(pickups.filter((line) => line.kind === kind).map((line) => line.quantity))]);
  if (into) return into.map((line, at) => [at, line.quantity]);
  if (draws) return draws.map((line, at) => [`${at} ${line.material}`, line.quantity]);
  if (eventDetails) return [["weight", eventDetails.weight], ["packs", total(packs.map(({ grams, count }) => grams * count)) / 1000]];
  return quantity ? [["quantity", quantity]] : [];
}

export const commit = (amount, blinding) => encode(Point.BASE.multiplyUnsafe(BigInt(amount)).add(BLINDING_BASE.multiplyUnsafe(blinding)).toBytes());

/** A statement about milk, with commitments and their openings. */
export function committed(statement) {
  const [commitments, openings] = [{}, {}];
  for (const [name, units] of amountsIn(statement.confidential)) {
    const [amount, blinding] = [Math.round(1000 * units), bytesToNumberLE(randomBytes(64)) % ORDER];
    commitments[name] = commit(amount, blinding);
    openings[name] = { amount, blinding: encode(numberToBytesLE(blinding, 32)) };
  }
  return { ...statement, commitments, confidential: { ...statement.confidential, openings } };
}
