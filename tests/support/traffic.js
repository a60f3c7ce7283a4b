// Businesses that keep signing whatever happens to the servers, and the audit of what they were told.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { expect } from "@playwright/test";
import { decodeJwt } from "jose";
import { DETAILS, canonical } from "./jose-client.js";

const WRITERS = 8;

/** Numbers from 0 to 1 that depend only on `seed`. */
export function seeded(seed) {
  let count = 0;
  return () => createHash("sha256").update(`${seed} ${count++}`).digest().readUInt32BE() / 2 ** 32;
}

/** Runs whole batches through `servers` in turn. A statement is sent until it is acknowledged, and never after. */
export function startTraffic(chain, servers, { diskMayFill = false } = {}) {
  const traffic = { acknowledged: [], checkpoints: new Set(), finished: [], cutOff: 0, refusals: [] };
  let [running, turn] = [true, 0];

  async function ask(route, options) {
    for (;;) {
      try {
        const response = await fetch(servers[turn++ % servers.length].direct + route, options);
        if (diskMayFill && response.status === 507) traffic.refusals.push(await response.text());
        else if (response.status !== 503) return { status: response.status, text: await response.text() };
      } catch (error) {
        traffic.cutOff += Boolean(options) && error.cause?.code !== "ECONNREFUSED";
      }
      await sleep(25);
    }
  }
  async function send(actor, route, statement) {
    const body = await actor.signed(statement);
    const { status, text } = await ask(route, { method: "POST", body: JSON.stringify(body) });
    expect(status, text).toBe(200);
    const { receipt, documentId } = JSON.parse(text);
    traffic.acknowledged.push({ presentation: body.vp_token, index: receipt.index });
    traffic.checkpoints.add(receipt.checkpoint);
    return documentId;
  }
  async function write(_, writer) {
    for (let lot = 0; running; lot++) {
      const documentId = await send(chain.actors.at(-1), "/init_new_batch", chain.opening(`HALLOUMI-${writer}-${lot}`));
      for (const actor of chain.actors) await send(actor, "/update_batch", { documentId, eventDetails: DETAILS[actor.event] });
      traffic.finished.push(documentId);
    }
  }
  async function watch() {
    for (; running; await sleep(10)) traffic.checkpoints.add((await ask("/checkpoint")).text);
  }

  const all = Promise.all([watch(), ...Array.from({ length: WRITERS }, write)]);
  /** Waits for `count` more acknowledgements. */
  traffic.flows = async (count) => {
    const wanted = traffic.acknowledged.length + count;
    while (traffic.acknowledged.length < wanted) await Promise.race([all, sleep(2)]);
  };
  traffic.stop = () => ((running = false), all);
  return traffic;
}

/** The log entries in a backup file, in order. */
export function loggedIn(backup) {
  const lines = gunzipSync(readFileSync(backup)).toString().trim().split("\n").map((line) => JSON.parse(line));
  const rest = lines.slice(lines.findIndex((line) => line.table === "log_entries") + 1);
  const rows = rest.slice(0, rest.findIndex((line) => !Array.isArray(line)));
  const stored = rows.sort(([one], [other]) => one - other).map(([, entry]) => entry);
  return stored.map((entry) => JSON.parse(unpacked(entry, stored)));
}

/** An entry's JSON, as docs/formats.md says to get it from what is stored. */
function unpacked(entry, stored) {
  const [version, position, header, claims, signature, json] = entry.split("\n");
  if (version !== "packed 1") return entry;
  const { licence, roles } = JSON.parse(stored[position]).content;
  const marks = Object.entries({
    "\x01": licence ?? roles,
    "\x02": decodeJwt(licence ?? roles).sub.replace("did:key:", ""),
    "\x04": '"vp":{"@context":["https://www.w3.org/2018/credentials/v1"],"type":["VerifiablePresentation"],"holder":"did:key:',
  });
  const part = (packed) => Buffer.from(marks.reduce((text, [mark, meaning]) => text.replaceAll(mark, meaning), packed)).toString("base64url");
  return json.replaceAll("\x03", `${part(header)}.${part(claims)}.${signature}`);
}

/** RFC 6962, section 2.1: gives the root of the first `size` entries. */
function roots(entries) {
  const hash = (...parts) => createHash("sha256").update(Buffer.concat(parts.map((part) => Buffer.from(part)))).digest();
  const known = new Map(entries.map((entry, index) => [`${index} 1`, hash([0], hash(canonical(entry)))]));
  function root(start, size) {
    const [name, left] = [`${start} ${size}`, 2 ** Math.floor(Math.log2(size - 1))];
    if (!known.has(name)) known.set(name, hash([1], root(start, left), root(start + left, size - left)));
    return known.get(name);
  }
  return (size) => (size <= entries.length ? root(0, size).toString("base64") : "past the log's end");
}

/** Every acknowledged statement is where its receipt says, none is doubled, and every checkpoint is of this log. */
export function audit(entries, { acknowledged, checkpoints }) {
  const presentations = entries.map(({ content }) => content.statement?.presentation);
  expect(acknowledged.filter(({ presentation, index }) => presentations[index] !== presentation)).toEqual([]);
  const logged = presentations.filter(Boolean);
  expect(new Set(logged).size).toBe(logged.length);
  const root = roots(entries);
  const isOfThisLog = ([, size, hash]) => root(Number(size)) === hash;
  expect([...checkpoints].filter((checkpoint) => !isOfThisLog(checkpoint.split("\n")))).toEqual([]);
}
