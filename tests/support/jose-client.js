// A whole client, written from the API's description with `jose` and nothing of Sealmark's.

import { createHash, randomBytes, randomUUID } from "node:crypto";
import { SignJWT, base64url, decodeJwt, exportJWK, generateKeyPair } from "jose";
import { ADMIN_PASSWORD } from "./server.js";

const GRANT = "urn:ietf:params:oauth:grant-type:pre-authorized_code";

export const DETAILS = {
  milk_loaded_to_track: { "milk-production-date": "2026-03-04", "milk-type": "mixed", "milk-volume": 1200 },
  mint_loaded_to_track: { "mint-production-date": "2026-03-04", "mint-weight": "12,5 kg" },
  milk_delivered: { "milk-delivery-date": "2026-03-04", "milk-volume": "1195 L" },
  mint_delivered: { "mint-delivery-date": "2026-03-04", "mint-volume": 12.5 },
  halloumi_produced: { "production-date": "25/03/2026", "expiry-date": "2099-06-30", "milk-proportions": { sheep: 35, goat: 45, cow: 20 } },
};

/** RFC 8785: JavaScript's own numbers and strings, with members in order. */
export function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  return `{${Object.keys(value).sort().map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`)}}`;
}

const digest = (value) => `sha256:${createHash("sha256").update(canonical(value)).digest("base64url")}`;

/** `statement` as it is sent, with a salt in any confidential part, and the nonce that signs it. */
export function salted(statement) {
  if (!statement.confidential) return [statement, digest(statement)];
  const confidential = { salt: randomBytes(16).toString("base64url"), ...statement.confidential };
  return [{ ...statement, confidential }, digest({ ...statement, confidential: digest(confidential) })];
}

function didKey(codec, bytes) {
  let digits = "";
  for (let n = BigInt(`0x${codec}${Buffer.from(bytes).toString("hex")}`); n > 0n; n /= 58n) {
    digits = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"[Number(n % 58n)] + digits;
  }
  return `did:key:z${digits}`;
}

/** `form` is "ed25519", "p256" or "ebsi". */
export async function newKey(form = "ed25519") {
  const alg = form === "ed25519" ? "EdDSA" : "ES256";
  const { privateKey, publicKey } = await generateKeyPair(alg, { extractable: true });
  const jwk = await exportJWK(publicKey);
  const x = base64url.decode(jwk.x);
  const did = {
    ed25519: () => didKey("ed01", x),
    p256: () => didKey("8024", [2 + (base64url.decode(jwk.y)[31] & 1), ...x]),
    ebsi: () => didKey("d1d603", Buffer.from(canonical(jwk))),
  }[form]();
  const kid = `${did}#${did.slice("did:key:".length)}`;
  const sign = (typ, claims) => new SignJWT(claims).setProtectedHeader({ alg, kid, typ }).setIssuedAt().sign(privateKey);
  return { did, kid, alg, jwk, privateKey, sign };
}

export async function call(url, { method, body, token } = {}) {
  const isJson = body && !(body instanceof URLSearchParams);
  const response = await fetch(url, {
    method: method ?? (body ? "POST" : "GET"),
    headers: { ...(isJson && { "content-type": "application/json" }), ...(token && { authorization: `Bearer ${token}` }) },
    body: isJson ? JSON.stringify(body) : body,
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${response.status} ${text}`);
  return response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : text;
}

export async function admin(server, route, body, method) {
  const { accessToken } = await call(`${server.url}/login`, { body: { userId: "admin", password: ADMIN_PASSWORD } });
  return call(server.url + route, { body, method, token: accessToken });
}

export async function issue(server, actorDID, legalName, allowedEvent, more = {}) {
  return (await admin(server, "/issue_vc", { productName: "HALLOUMI", actorDID, legalName, allowedEvent, ...more })).pin;
}

/** A business that has collected its licence by draft 11. */
export async function business(server, name, event, { form, ...more } = {}) {
  const key = await newKey(form);
  const pin = await issue(server, key.did, name, event, more);
  const offer = JSON.parse(new URL(await call(`${server.url}/get_license_vc?walletDID=${key.did}`)).searchParams.get("credential_offer"));
  const issuer = await call(`${offer.credential_issuer}/.well-known/openid-credential-issuer`);
  const { token_endpoint } = await call(`${issuer.authorization_server}/.well-known/openid-configuration`);
  const code = offer.grants[GRANT]["pre-authorized_code"];
  const grant = await call(token_endpoint, { body: new URLSearchParams({ grant_type: GRANT, "pre-authorized_code": code, user_pin: pin }) });
  const jwt = await key.sign("openid4vci-proof+jwt", { aud: offer.credential_issuer, nonce: grant.c_nonce });
  const request = { ...offer.credentials[0], proof: { proof_type: "jwt", jwt } };
  const { credential, format } = await call(issuer.credential_endpoint, { body: request, token: grant.access_token });

  async function signed(unsalted) {
    const [statement, nonce] = salted(unsalted);
    const vp_token = await key.sign("JWT", {
      iss: key.did,
      aud: server.url,
      jti: `urn:uuid:${randomUUID()}`,
      nonce,
      vp: { "@context": ["https://www.w3.org/2018/credentials/v1"], type: ["VerifiablePresentation"], verifiableCredential: [credential] },
    });
    const path_nested = { id: "LicenseToOperate", format: "jwt_vc", path: "$.verifiableCredential[0]" };
    const descriptor_map = [{ id: "LicenseToOperate", format: "jwt_vp", path: "$", path_nested }];
    const presentation_submission = { id: randomUUID(), definition_id: "pdopresentation", descriptor_map };
    return { ...statement, vp_token, presentation_submission };
  }
  const send = async (route, statement) => call(server.url + route, { body: await signed(statement) });
  return { ...key, name, event, format, licence: credential, subject: decodeJwt(credential).vc.credentialSubject, signed, send };
}

/** Five businesses, between them using every form of did:key. `known` are in place of some of them. */
export async function halloumiChain(server, { names = ["Farm", "Herbs", "Tanker", "Van", "Dairy"], known = {}, forms = ["ed25519", "p256", "ebsi"] } = {}) {
  const actors = [];
  for (const [index, event] of Object.keys(DETAILS).entries()) {
    const form = forms[index % forms.length];
    actors.push(known[event] ? { did: known[event], event } : await business(server, names[index], event, { form }));
  }
  const dairy = actors.at(-1);
  const requiredActions = actors.slice(0, -1).map(({ did, event }) => ({ type: event, from: did, fromName: "", notesToActor: "" }));
  const opening = (batchId, more) => ({ productName: "HALLOUMI", batchId, requiredActions, ...more });
  const open = async (batchId, more) => (await dairy.send("/init_new_batch", opening(batchId, more))).documentId;
  const finish = async (batchId, more) => {
    const documentId = await open(batchId, more);
    for (const actor of actors) await actor.send("/update_batch", { documentId, eventDetails: DETAILS[actor.event] });
    return { documentId, link: `${server.url}/document?id=${documentId}&fromCustomer=true` };
  };
  return { actors, opening, open, finish };
}

export async function wholeLog(server) {
  const log = [];
  while (log.length < log.push(...(await call(`${server.direct}/log/entries?start=${log.length}`))));
  return log;
}

export const metric = async (server, name) => Number((await call(`${server.direct}/metrics`)).match(new RegExp(`^sealmark_${name} (\\d+)`, "m"))[1]);
