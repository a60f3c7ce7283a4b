// Segments as docs/formats.md describes them, signed with a server's own keys, and RFC 6962's tree.

import { createHash, createPrivateKey, sign } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { SignJWT, decodeJwt, decodeProtectedHeader, importJWK } from "jose";
import { call, canonical } from "../jose-client.js";

const sha256 = (...parts) => parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest();
const node = (left, right) => sha256(Buffer.of(1), left, right);
const split = (size) => 2 ** (Math.ceil(Math.log2(size)) - 1);

export const digestOf = ({ entry, digest }) => digest ?? `sha256:${sha256(canonical(entry)).toString("base64url")}`;
const leaf = (listed) => sha256(Buffer.of(0), Buffer.from(digestOf(listed).slice("sha256:".length), "base64url"));
const root = (leaves) => (leaves.length === 1 ? leaves[0] : node(root(leaves.slice(0, split(leaves.length))), root(leaves.slice(split(leaves.length)))));

function consistency(old, leaves, isWhole = true) {
  if (old === leaves.length) return isWhole ? [] : [root(leaves)];
  const [left, right] = [leaves.slice(0, split(leaves.length)), leaves.slice(split(leaves.length))];
  return old <= left.length ? [...consistency(old, left, isWhole), root(right)] : [...consistency(old - left.length, right, false), root(left)];
}

/** Whether an entry's proof leads to the root in its checkpoint. */
export function isProved({ index, proof, checkpoint, ...listed }) {
  const [[, size, wanted], path] = [checkpoint.split("\n"), proof.map((hash) => Buffer.from(hash, "base64"))];
  const climb = (place, width) => {
    if (width === 1) return leaf(listed);
    const [sibling, half] = [path.pop(), split(width)];
    return place < half ? node(climb(place, half), sibling) : node(sibling, climb(place - half, width - half));
  };
  return climb(index, Number(size)).toString("base64") === wanted && path.length === 0;
}

/** A Zstandard frame with one block that is not compressed. */
function stored(text) {
  const [content, block] = [Buffer.from(text), Buffer.alloc(3)];
  block.writeUIntLE(content.length * 8 + 1, 0, 3);
  return Buffer.concat([Buffer.from("28b52ffd0058", "hex"), block, content]);
}

const keysOf = async (server) => JSON.parse(await readFile(join(server.data, "keys.json")));

/** Gives a function that makes the arguments of `append` for `log` from `start` on, as `server` would with its present keys. */
export async function signerFor(server) {
  const [keys, word] = [await keysOf(server), await call(`${server.direct}/log/key`)];
  const { iss, logKey, handovers } = decodeJwt(word);
  const [origin, keyId] = logKey.split("+");
  const logSigner = createPrivateKey({ format: "der", type: "pkcs8", key: Buffer.concat([Buffer.from("302e020100300506032b657004220420", "hex"), Buffer.from(keys.logSeed, "base64url")]) });
  const operator = await importJWK(keys.operatorKey, "ES256");
  return async (log, start, { lines = log.slice(start), alterNote = (note) => note } = {}) => {
    const leaves = log.map(leaf);
    const text = `${origin}\n${log.length}\n${root(leaves).toString("base64")}\n`;
    const checkpoint = alterNote(`${text}\n— ${origin} ${Buffer.concat([Buffer.from(keyId, "hex"), sign(null, Buffer.from(text), logSigner)]).toString("base64")}\n`);
    const entries = stored(lines.map(({ entry, digest }) => `${digest ?? canonical(entry)}\n`).join(""));
    const claims = { iss, version: 1, logKey, handovers, start, checkpoint, proof: consistency(start, leaves).map((hash) => hash.toString("base64")), entries: `sha256:${sha256(entries).toString("base64url")}` };
    return [await new SignJWT(claims).setProtectedHeader({ ...decodeProtectedHeader(word), typ: "sealmark-segment+jwt" }).sign(operator), entries];
  };
}

/** `bundle` less one entry, sealed anew by the operator of `server`. */
export async function withoutEntry(server, { seal, ...bundle }, index) {
  const shorter = { ...bundle, entries: bundle.entries.filter((proven) => proven.index !== index) };
  const unsigned = new SignJWT({ ...decodeJwt(seal), digest: digestOf({ entry: shorter }) }).setProtectedHeader(decodeProtectedHeader(seal));
  for (const key = await importJWK((await keysOf(server)).operatorKey, "ES256"); ; ) {
    const token = await unsigned.sign(key);
    const hasLowS = Buffer.from(token.split(".")[2], "base64url")[32] < 0x7f;
    if (hasLowS) return { ...shorter, seal: token };
  }
}
