// A stand-in for EBSI's Authorisation API, DID Registry, and Track and Trace, as docs/ebsi.md describes them.
// `ethers` encodes and decodes the transactions and recovers their signer, and `jose` checks the presentations.

import { generateKeyPairSync, randomUUID } from "node:crypto";
import { Interface, Signature, Transaction, computeAddress, id, toQuantity, toUtf8String } from "ethers";
import { calculateJwkThumbprint, importJWK, jwtVerify } from "jose";
import { startMock } from "./mock.js";

const CONTRACT = new Interface([
  "function createDocument(bytes32 documentHash, string documentMetadata, string didEbsiCreator)",
  "function writeEvent((bytes32 documentHash, string externalHash, bytes sender, string origin, string metadata) eventParams)",
]);
const SCOPES = { createDocument: "tnt_create", writeEvent: "tnt_write" };
const [ADDRESS, CHAIN, BLOCK_MS, MAX_METADATA] = ["0x5a2413Aee431Fa836905EF682D851e1Ba6CedbC4", "0x1823", 30, 4000];

const newJwk = (namedCurve) => generateKeyPairSync("ec", { namedCurve }).privateKey.export({ format: "jwk" });
const hex = (coordinate) => Buffer.from(coordinate, "base64url").toString("hex");
const problem = (status, title) => Response.json({ title, status, detail: title }, { status });
function demand(holds, what) {
  if (!holds) throw new Error(what);
}

/**
 * `before(step)` and `after(step)` may give an answer in place of the real one. A step is "read", "token" or a method.
 * What a client must never cause is listed in `reverts` and `misuses`.
 */
export async function startEbsi() {
  const [account, authenticator] = [newJwk("secp256k1"), newJwk("P-256")];
  const [did, address] = ["did:ebsi:zZeKyEJfUTGwajhNyNX928z", computeAddress(`0x04${hex(account.x)}${hex(account.y)}`)];
  const didDocument = { id: did, controller: [did], verificationMethod: [] };
  const nonces = new Set();
  let mined = 0;
  const ebsi = { did, keys: { keys: [account, authenticator] }, documents: new Map(), tokens: new Map(), reverts: [], misuses: [], before() {}, after() {} };

  ebsi.register = async ({ kty, crv, x, y }, relationship) => {
    const method = { id: `${did}#${await calculateJwkThumbprint({ kty, crv, x, y })}`, type: "JsonWebKey2020", controller: did, publicKeyJwk: { kty, crv, x, y } };
    didDocument.verificationMethod.push(method);
    (didDocument[relationship] ??= []).push(method.id);
  };
  ebsi.keyOf = ({ kid }) => importJWK(didDocument.verificationMethod.find((method) => method.id === kid).publicKeyJwk, "ES256");
  await ebsi.register(account, "capabilityInvocation");
  await ebsi.register(authenticator, "authentication");

  async function token(form) {
    const [openid, scope] = form.get("scope").split(" ");
    const options = { algorithms: ["ES256"], issuer: did, subject: did, audience: `${ebsi.url}/authorisation/v4`, requiredClaims: ["exp", "nonce"] };
    const { payload } = await jwtVerify(form.get("vp_token"), ebsi.keyOf, options);
    demand(form.get("grant_type") === "vp_token" && openid === "openid" && payload.vp.holder === did, "bad request");
    demand(JSON.parse(form.get("presentation_submission")).definition_id === `${scope}_presentation`, "bad submission");
    demand(payload.exp <= Date.now() / 1000 + 300 && nonces.size < nonces.add(payload.nonce).size, "not fresh");
    demand(scope === "tnt_create" || ebsi.documents.size > 0, "no write permission");
    const access_token = randomUUID();
    ebsi.tokens.set(access_token, scope);
    return Response.json({ access_token, token_type: "Bearer", expires_in: 7200 });
  }

  function execute({ name, args }) {
    const { documentHash, documentMetadata, externalHash, origin, metadata = documentMetadata } = (name === "writeEvent" ? args[0] : args).toObject();
    const document = ebsi.documents.get(documentHash);
    demand(Buffer.byteLength(metadata) <= MAX_METADATA, "InvalidMetadata");
    if (name === "createDocument") {
      demand(!document, "DocumentExists");
      return ebsi.documents.set(documentHash, { metadata, creator: did, events: new Map() });
    }
    demand(document?.creator === did, "OnlyCreatorOrWriter");
    demand(!document.events.has(id(externalHash)), "ExternalHashExist");
    document.events.set(id(externalHash), { externalHash, hash: id(externalHash), sender: did, origin, metadata });
  }

  function send({ protocol, unsignedTransaction: { from, ...unsigned }, r, s, v, signedRawTransaction }, scope) {
    const transaction = Transaction.from({ ...unsigned, type: 0, signature: Signature.from({ r, s, v }) });
    demand(protocol === "eth" && transaction.serialized === signedRawTransaction, "the parts are not the raw transaction");
    demand(transaction.from === address && from.toLowerCase() === address.toLowerCase(), "wrong signer");
    demand(unsigned.to === ADDRESS && unsigned.chainId === CHAIN, "wrong contract");
    const call = CONTRACT.parseTransaction(transaction);
    demand(SCOPES[call.name] === scope && did === (call.name === "writeEvent" ? toUtf8String(call.args[0].sender) : call.args.didEbsiCreator), "wrong scope or DID");
    setTimeout(() => {
      if (transaction.nonce !== mined) return;
      mined += 1;
      try {
        execute(call);
      } catch ({ message }) {
        ebsi.reverts.push(message);
      }
    }, BLOCK_MS);
    return transaction.hash;
  }

  function rpc({ method, params: [params, ...more] }, scope) {
    demand(more.length === 0, "one parameter");
    if (method === "sendSignedTransaction") return send(params, scope);
    demand(SCOPES[method] === scope, "wrong scope");
    const data = CONTRACT.encodeFunctionData(method, method === "writeEvent" ? [params.eventParams] : [params.documentHash, params.documentMetadata, params.didEbsiCreator]);
    return { from: params.from, to: ADDRESS, data, value: "0x0", nonce: toQuantity(mined), chainId: CHAIN, gasLimit: "0x1000000", gasPrice: "0x0" };
  }

  function read(path) {
    if (path === `/did-registry/v5/identifiers/${did}`) return Response.json(didDocument);
    const [, documentId, eventId] = path.match(/^\/track-and-trace\/v1\/documents\/(0x[0-9a-f]{64})(?:\/events\/(0x[0-9a-f]{64}))?$/) ?? [];
    const { events, ...document } = ebsi.documents.get(documentId) ?? {};
    const found = events && (eventId ? events.get(eventId) : document);
    return found ? Response.json(found) : problem(404, "Not Found");
  }

  async function answer(request, path, call) {
    if (request.method === "GET") return read(path);
    if (path === "/authorisation/v4/token") return token(await request.formData());
    const scope = ebsi.tokens.get(request.headers.get("authorization")?.slice("Bearer ".length));
    return scope ? Response.json({ jsonrpc: "2.0", id: call.id, result: rpc(call, scope) }) : problem(401, "Unauthorized");
  }

  const { url, close } = await startMock(async (request) => {
    const path = new URL(request.url).pathname;
    const call = path === "/track-and-trace/v1/jsonrpc" ? await request.json() : undefined;
    const step = call?.method ?? (request.method === "GET" ? "read" : "token");
    const instead = await ebsi.before(step);
    if (instead) return instead;
    const real = await answer(request, path, call).catch((cause) => {
      ebsi.misuses.push(`${step}: ${cause.message}`);
      throw cause;
    });
    return (await ebsi.after(step, real)) ?? real;
  });
  return Object.assign(ebsi, { url, remove: close });
}
