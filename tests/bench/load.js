// Sends requests that were made beforehand, over bare sockets, so as to take little from the server's two cores.

import { createHash, randomUUID, sign, KeyObject } from "node:crypto";
import { once } from "node:events";
import { connect } from "node:net";
import { DETAILS, halloumiChain, salted } from "../support/jose-client.js";

const CONNECTIONS = 192;

/** What Chrome and Firefox accept. */
export const CODINGS = "gzip, deflate, br, zstd";

export const get = (path) => Buffer.from(`GET ${path} HTTP/1.1\r\nhost: bench\r\n\r\n`);
export const post = (path, body) => Buffer.from(`POST ${path} HTTP/1.1\r\nhost: bench\r\ncontent-length: ${body.length}\r\n\r\n${body}`);

/** Gives a function that sends one request, and waits for its whole answer, which must be a success. */
async function connection(server) {
  const socket = connect({ host: "127.0.0.1", port: new URL(server.direct).port, noDelay: true });
  let waiting, missing;
  socket.on("error", (error) => waiting.reject(error));
  socket.on("data", (chunk) => {
    if (missing === undefined) {
      const head = chunk.latin1Slice(0, chunk.indexOf("\r\n\r\n") + 4);
      if (!head.startsWith("HTTP/1.1 200")) return waiting.reject(new Error(`${chunk}`));
      missing = head.length + Number(head.match(/content-length: (\d+)/)[1]);
    }
    if ((missing -= chunk.length) === 0) waiting.resolve((missing = undefined));
  });
  await once(socket, "connect");
  const send = (request) => new Promise((resolve, reject) => ((waiting = { resolve, reject }), socket.write(request)));
  return Object.assign(send, { close: () => socket.end() });
}

/** Each visit is one or more requests in a row. Gives the seconds that all took, and each one's milliseconds. */
export async function hammer(server, visits, connections) {
  const senders = await Promise.all(Array.from({ length: connections }, () => connection(server)));
  const [queue, latencies, began] = [visits.values(), [], performance.now()];
  await Promise.all(senders.map(async (send) => {
    for (const visit of queue) {
      const sent = performance.now();
      for (const request of [visit].flat()) await send(request);
      latencies.push(performance.now() - sent);
    }
    send.close();
  }));
  return { seconds: (performance.now() - began) / 1000, latencies };
}

/** A request's body, as the wallet makes it at the time `now`. */
export function signed(server, actor, unsalted, now = Date.now()) {
  const [statement, nonce] = salted(unsalted);
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString("base64url");
  const input = `${encode({ alg: actor.alg, kid: actor.kid, typ: "JWT" })}.${encode({
    iss: actor.did,
    aud: server.url,
    iat: Math.floor(now / 1000),
    jti: `urn:uuid:${randomUUID()}`,
    nonce,
    vp: { "@context": ["https://www.w3.org/2018/credentials/v1"], type: ["VerifiablePresentation"], holder: actor.did, verifiableCredential: [actor.licence] },
  })}`;
  actor.keyObject ??= KeyObject.from(actor.privateKey);
  const signature = sign(actor.alg === "ES256" ? "sha256" : null, Buffer.from(input), { key: actor.keyObject, dsaEncoding: "ieee-p1363" });
  return JSON.stringify({ ...statement, vp_token: `${input}.${signature.toString("base64url")}` });
}

/** Licenses twenty chains of five businesses, whose keys have this form. Batches are known by their numbers. */
export async function industry(server, form) {
  const chains = [];
  while (chains.length < 20) chains.push(await halloumiChain(server, { forms: [form] }));
  const chainOf = (number) => chains[number % chains.length];
  const id = (number) => `0x${createHash("sha256").update(`sealmark batch v1\nHALLOUMI\n${chainOf(number).actors.at(-1).did}\nHALLOUMI-${number}`).digest("hex")}`;
  const opening = (number) => signed(server, chainOf(number).actors.at(-1), chainOf(number).opening(`HALLOUMI-${number}`));
  const event = (number, step) => {
    const actor = chainOf(number).actors[step];
    return signed(server, actor, { documentId: id(number), eventDetails: DETAILS[actor.event] });
  };
  const steps = (number) => [["/init_new_batch", opening(number)], ...[0, 1, 2, 3, 4].map((step) => ["/update_batch", event(number, step)])];
  let made = 0;
  return {
    chainOf,
    id,
    event,
    made: () => made,
    /** Numbers that no batch has yet. */
    fresh: (count) => range(made, (made += count)),
    /** The page that a pack's code leads to, and the bundle that the page then asks for. */
    scan: (number) => [`/b/${id(number).slice(2, 22)}`, `/bundle?id=${id(number)}`],
    open: (numbers) => hammer(server, numbers.map((number) => post("/init_new_batch", opening(number))), CONNECTIONS),
    /** Opens and finishes these batches, and gives their statements' bodies and the seconds that those took. */
    async finish(numbers) {
      const batches = numbers.map(steps);
      const { seconds } = await hammer(server, batches.map((batch) => batch.map(([path, body]) => post(path, body))), CONNECTIONS);
      return { bodies: batches.flat().map(([, body]) => body), seconds };
    },
  };
}

export const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
export const quantile = (values, share) => values.toSorted((one, other) => one - other)[Math.floor((values.length - 1) * share)];
export const median = (values) => quantile(values, 0.5);

/** Measures two things by turns, so that a noisy moment hits both, and gives the median of each. */
export async function byTurns(rounds, measure) {
  const pairs = [];
  for (const round of range(0, rounds)) pairs.push(await measure(round));
  return pairs[0].map((_, side) => median(pairs.map((pair) => pair[side])));
}
