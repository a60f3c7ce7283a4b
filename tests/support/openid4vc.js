// An issuer and a verifier built on `@openid4vc`, and the cryptography that its classes ask for.

import { X509Certificate, createHash, randomBytes, randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { Oauth2AuthorizationServer, clientAuthenticationAnonymous, preAuthorizedCodeGrantIdentifier as GRANT, setGlobalConfig } from "@openid4vc/oauth2";
import { Openid4vciClient, Openid4vciIssuer } from "@openid4vc/openid4vci";
import { Openid4vpClient, Openid4vpVerifier } from "@openid4vc/openid4vp";
import { Resolver } from "did-resolver";
import { CompactEncrypt, SignJWT, base64url, compactDecrypt, compactVerify, decodeJwt, decodeProtectedHeader, exportJWK, generateKeyPair, importJWK, jwtVerify } from "jose";
import { getResolver } from "key-did-resolver";
import { newKey } from "./jose-client.js";

setGlobalConfig({ allowInsecureUrls: true });
export const resolver = new Resolver(getResolver());

async function jwkOf(didUrl) {
  const [{ publicKeyJwk, publicKeyBase58 }] = (await resolver.resolve(didUrl)).didDocument.verificationMethod;
  if (publicKeyJwk) return publicKeyJwk;
  const number = [...publicKeyBase58].reduce((sum, digit) => sum * 58n + BigInt("123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz".indexOf(digit)), 0n);
  return { kty: "OKP", crv: "Ed25519", x: base64url.encode(Buffer.from(number.toString(16).padStart(64, "0"), "hex")) };
}

export const callbacksFor = (key) => ({
  hash: (data) => createHash("sha256").update(data).digest(),
  generateRandom: (length) => randomBytes(length),
  clientAuthentication: clientAuthenticationAnonymous(),
  signJwt: async (_, { header, payload }) => ({ jwt: await new SignJWT(payload).setProtectedHeader(header).sign(key.privateKey), signerJwk: key.jwk }),
  getX509CertificateMetadata: () => ({ sanDnsNames: [], sanUriNames: [] }),
  verifyJwt: async ({ didUrl, publicJwk, x5c, alg }, { compact }) => {
    const signerJwk = x5c ? new X509Certificate(Buffer.from(x5c[0], "base64")).publicKey.export({ format: "jwk" }) : (publicJwk ?? (await jwkOf(didUrl)));
    await compactVerify(compact, await importJWK(signerJwk, alg));
    return { verified: true, signerJwk };
  },
  encryptJwe: async ({ publicJwk, alg, enc }, data) => ({
    jwe: await new CompactEncrypt(Buffer.from(data)).setProtectedHeader({ alg, enc, kid: publicJwk.kid }).encrypt(await importJWK(publicJwk, alg)),
    encryptionJwk: publicJwk,
  }),
});

export const signerOf = (key) => ({ method: "did", didUrl: key.kid, alg: key.alg });

const WINE = ["VerifiableCredential", "LicenseToOperate"];
const wineLicence = {
  description: { format: "jwt_vc_json", credential_definition: { type: WINE }, proof_types_supported: { jwt: { proof_signing_alg_values_supported: ["EdDSA"] } } },
  make({ key, signer }) {
    const credentialSubject = { legalName: "Krasochoria Winery", productName: "ZIVANIA", allowedEvent: "spirit_distilled", lastInChain: "true" };
    const vc = { "@context": ["https://www.w3.org/2018/credentials/v1"], type: WINE, issuer: { id: key.did, name: "Wine Council" }, credentialSubject };
    return key.sign("JWT", { iss: key.did, sub: signer.didUrl.split("#")[0], nbf: 1_700_000_000, vc });
  },
};

/**
 * Gives the link of an offer of what `offered` describes and makes. With `draft11` it answers only where that draft looks.
 * With `dpop` it demands that, with a nonce. `documents` gives its further answers, by their paths.
 */
export async function startIssuer(listen, { path = "", byReference, pin, draft11, dpop, offered = wineLicence, documents = () => ({}) }) {
  const [key, nonce] = [await newKey("p256"), randomUUID()];
  const [issuer, authoriser] = [new Openid4vciIssuer({ callbacks: callbacksFor(key) }), new Oauth2AuthorizationServer({ callbacks: callbacksFor(key) })];
  const routes = {};
  const url = (await listen(async (request) => routes[new URL(request.url).pathname]?.(request).then((answer) => (answer instanceof Response ? answer : Response.json(answer))))) + path;
  const credentialIssuer = issuer.createCredentialIssuerMetadata({
    credential_issuer: url,
    credential_endpoint: `${url}/credential`,
    ...(!draft11 && { nonce_endpoint: `${url}/nonce` }),
    display: offered.issuer && [{ name: offered.issuer }],
    credential_configurations_supported: { wine: offered.description },
  });
  const authorizationServerMetadata = authoriser.createAuthorizationServerMetadata({ issuer: url, token_endpoint: `${url}/token`, ...(dpop && { dpop_signing_alg_values_supported: ["ES256"] }) });
  const issuerMetadata = {
    credentialIssuer,
    authorizationServers: [authorizationServerMetadata],
    knownCredentialConfigurations: issuer.getKnownCredentialConfigurationsSupported(credentialIssuer),
    originalDraftVersion: draft11 ? "Draft11" : "V1",
  };
  const { credentialOffer, credentialOfferObject: offer } = await issuer.createCredentialOffer({
    issuerMetadata,
    credentialConfigurationIds: ["wine"],
    credentialOfferUri: byReference ? `${url}/offer` : undefined,
    grants: { [GRANT]: pin ? { tx_code: { input_mode: "text", description: "From our letter" } } : {} },
  });
  const wellKnown = (name) => (draft11 ? `${path}/.well-known/${name}` : `/.well-known/${name}${path}`);
  let accessToken, bound;
  const demandNonce = ({ headers }, status) => dpop && decodeJwt(headers.get("dpop")).nonce !== `nonce ${status}`
    && Response.json({ error: "use_dpop_nonce" }, { status, headers: { "dpop-nonce": `nonce ${status}` } });
  Object.assign(routes, documents(url, key), {
    [wellKnown("openid-credential-issuer")]: async () => (draft11 ? issuer.getCredentialIssuerMetadataDraft11(credentialIssuer) : credentialIssuer),
    [wellKnown(draft11 ? "openid-configuration" : "oauth-authorization-server")]: async () => authorizationServerMetadata,
    [`${path}/offer`]: async () => offer,
    [`${path}/nonce`]: async () => issuer.createNonceResponse({ cNonce: nonce }),
    [`${path}/token`]: async (request) => {
      if (demandNonce(request, 400)) return demandNonce(request, 400);
      const parsed = authoriser.parseAccessTokenRequest({ request, accessTokenRequest: Object.fromEntries(await request.formData()) });
      const expected = { expectedPreAuthorizedCode: offer.grants[GRANT]["pre-authorized_code"], expectedTxCode: pin };
      const proof = dpop && { ...parsed.dpop, required: true };
      bound = (await authoriser.verifyPreAuthorizedCodeAccessTokenRequest({ ...parsed, ...expected, dpop: proof, request, authorizationServerMetadata })).dpop;
      const grant = { audience: url, authorizationServer: url, expiresInSeconds: 60, subject: "holder", signer: signerOf(key), cNonce: draft11 ? nonce : undefined };
      const answer = await authoriser.createAccessTokenResponse({ ...grant, dpop: bound });
      accessToken = answer.access_token;
      return answer;
    },
    [`${path}/credential`]: async (request) => {
      if (request.headers.get("authorization") !== `${dpop ? "DPoP" : "Bearer"} ${accessToken}`) throw new Error("no access token");
      if (demandNonce(request, 401)) return demandNonce(request, 401);
      if (dpop) await authoriser.verifyDpopJwt({ request, dpopJwt: request.headers.get("dpop"), accessToken, expectedJwkThumbprint: bound.jwkThumbprint });
      const credentialRequest = issuer.parseCredentialRequest({ issuerMetadata, credentialRequest: await request.json() });
      const { signer } = await issuer.verifyCredentialRequestJwtProof({ issuerMetadata, jwt: credentialRequest.proofs.jwt[0], expectedNonce: nonce });
      const credential = await offered.make({ key, signer, url });
      const answer = await issuer.createCredentialResponse({ credentialRequest, ...(draft11 ? { credential } : { credentials: [{ credential }] }) });
      return answer.credentialResponse ?? answer;
    },
  });
  return credentialOffer;
}

/** An issuer that takes only what draft 13 allows, and its code once. It writes its offer's address unencoded. */
export async function startDraft13Issuer(listen) {
  const [key, type] = [await newKey("p256"), ["VerifiableCredential", "LicenseToOperate"]];
  const refuse = (error, more) => Response.json({ error, ...more }, { status: 400 });
  let isSpent = false;
  const url = await listen(async (request) => {
    const { pathname, search } = new URL(request.url);
    const wine = { format: "jwt_vc_json", credential_definition: { type } };
    const documents = {
      "/offer?tenant=wine&id=a+b": { credential_issuer: `${url}/`, credential_configuration_ids: ["wine"], grants: { [GRANT]: { "pre-authorized_code": "code", tx_code: {} } } },
      "/.well-known/openid-credential-issuer": { credential_issuer: url, credential_endpoint: `${url}/credential`, credential_configurations_supported: { wine } },
      "/.well-known/oauth-authorization-server": { issuer: url, token_endpoint: `${url}/token` },
    };
    if (request.method === "GET") return documents[pathname + search] && Response.json(documents[pathname + search]);
    if (pathname === "/token") {
      if (isSpent || (await request.formData()).get("tx_code") !== "1234") return refuse("invalid_grant");
      isSpent = true;
      return Response.json({ access_token: "token", token_type: "Bearer" });
    }
    const { proof, ...named } = await request.json();
    if (!isDeepStrictEqual(named, wine)) return refuse("invalid_credential_request");
    const { kid } = decodeProtectedHeader(proof.jwt);
    const { payload } = await jwtVerify(proof.jwt, await importJWK(await jwkOf(kid), "EdDSA"), { audience: url });
    if (payload.nonce !== "fresh") return refuse("invalid_proof", { c_nonce: "fresh" });
    const credentialSubject = { legalName: "Omodos Winery", productName: "ZIVANIA", allowedEvent: "spirit_distilled" };
    return Response.json({ credential: await key.sign("JWT", { iss: key.did, sub: kid.split("#")[0], vc: { type, credentialSubject } }) });
  });
  return `openid-credential-offer://?credential_offer_uri=${url}/offer?tenant=wine&id=a+b`;
}

/** Gives the link of a request, its client id, and the list that answers will be put in. */
export async function startVerifier(listen, { signed, encrypted, nonce = randomUUID(), types = ["LicenseToOperate"], query, goesOn }) {
  const [key, pair, answers] = [await newKey(), await generateKeyPair("ECDH-ES", { crv: "P-256" }), []];
  const jwk = { ...(await exportJWK(pair.publicKey)), kid: "1", use: "enc", alg: "ECDH-ES" };
  const decryptJwe = async (jwe) => ({ decrypted: true, decryptionJwk: jwk, payload: Buffer.from((await compactDecrypt(jwe, pair.privateKey)).plaintext).toString() });
  const callbacks = { ...callbacksFor(key), decryptJwe };
  const verifier = new Openid4vpVerifier({ callbacks });
  const url = await listen(async (request) => {
    if (request.url.endsWith("/thanks")) return new Response("Thank you");
    if (request.method === "GET") return new Response(created.jar.authorizationRequestJwt, { headers: { "content-type": "application/oauth-authz-req+jwt" } });
    const form = Object.fromEntries(await request.formData());
    answers.push(form.error ? form : await verifier.parseOpenid4vpAuthorizationResponse({ ...created, authorizationResponse: form, callbacks }));
    return Response.json(goesOn ? { redirect_uri: `${url}/thanks` } : {});
  });
  const clientId = signed ? `decentralized_identifier:${key.did}` : `redirect_uri:${url}/answer`;
  const created = await verifier.createOpenId4vpAuthorizationRequest({
    authorizationRequestPayload: {
      client_id: clientId,
      response_type: "vp_token",
      response_mode: encrypted ? "direct_post.jwt" : "direct_post",
      response_uri: `${url}/answer`,
      nonce,
      state: "a state",
      dcql_query: { credentials: [{ id: "permit", ...(query ?? { format: "jwt_vc_json", meta: { type_values: [types] } }) }] },
      client_metadata: { vp_formats_supported: { jwt_vc_json: { alg_values: ["EdDSA", "ES256"] } }, ...(encrypted && { jwks: { keys: [jwk] } }) },
    },
    jar: signed ? { jwtSigner: signerOf(key), requestUri: `${url}/request`, expiresInSeconds: 300 } : undefined,
  });
  return { link: created.authorizationRequest, clientId, nonce, answers, host: new URL(url).host };
}

/** Takes the offer in `link` as a wallet built on those packages would. `signer` names its key, and with `dpop` it has one for that. */
export async function redeem(link, key, txCode, { signer = signerOf(key), dpop } = {}) {
  const client = new Openid4vciClient({ callbacks: callbacksFor(key) });
  const credentialOffer = await client.resolveCredentialOffer(link);
  const issuerMetadata = await client.resolveIssuerMetadata(credentialOffer.credential_issuer);
  const { accessTokenResponse } = await client.retrievePreAuthorizedCodeAccessTokenFromOffer({ credentialOffer, issuerMetadata, txCode, dpop });
  const [credentialConfigurationId] = credentialOffer.credential_configuration_ids;
  const { jwt } = await client.createCredentialRequestJwtProof({ issuerMetadata, credentialConfigurationId, signer, nonce: (await client.requestNonce({ issuerMetadata })).c_nonce });
  const request = { issuerMetadata, credentialConfigurationId, accessToken: accessTokenResponse.access_token, proofs: { jwt: [jwt] }, dpop };
  const { credentialResponse } = await client.retrieveCredentials(request);
  return { version: issuerMetadata.originalDraftVersion, tokenType: accessTokenResponse.token_type, licence: credentialResponse.credentials[0].credential };
}

/** Answers the request in `link` as such a wallet would, with what `present` makes for it and the place of the query that this meets. */
export async function answerRequest(link, key, present) {
  const client = new Openid4vpClient({ callbacks: callbacksFor(key) });
  const { params } = client.parseOpenid4vpAuthorizationRequest({ authorizationRequest: link });
  const { authorizationRequestPayload: request, dcql } = await client.resolveOpenId4vpAuthorizationRequest({ authorizationRequestPayload: params, responseMode: { type: "direct_post" } });
  const [place, presentation] = await present(request);
  const serverMetadata = { authorization_signing_alg_values_supported: [], authorization_encryption_alg_values_supported: ["ECDH-ES"], authorization_encryption_enc_values_supported: ["A128GCM"] };
  const response = await client.createOpenid4vpAuthorizationResponse({
    authorizationRequestPayload: request,
    authorizationResponsePayload: { vp_token: { [dcql.query.credentials[place].id]: [presentation] } },
    jarm: { encryption: { nonce: "a nonce" }, serverMetadata },
  });
  await client.submitOpenid4vpAuthorizationResponse({ authorizationRequestPayload: request, ...response });
}
