// Clients that others wrote, against the real server.

import { getResolver as ebsiResolver } from "@cef-ebsi/key-did-resolver";
import { metadata, schema } from "@cef-ebsi/vcdm1.1-attestation-schema";
import { decodeList } from "@digitalbazaar/vc-bitstring-status-list";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { Resolver } from "did-resolver";
import { verifyCredential } from "did-jwt-vc";
import { decodeJwt } from "jose";
import { admin, call, halloumiChain, issue, newKey } from "./support/jose-client.js";
import { redeem, resolver } from "./support/openid4vc.js";
import { sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";

test("@openid4vc/openid4vci takes up an invitation, once, and did-jwt-vc accepts a second wallet's licence", async ({ server }) => {
  const licences = [{ productName: "HALLOUMI", allowedEvent: "halloumi_produced" }];
  await admin(server, "/businesses", { businesses: [{ businessId: "0042", legalName: "Carob Dairy", district: "Paphos", licences }] });
  const [first, second] = [await newKey("ebsi"), await newKey()];
  for (const [key, more] of [[first, {}], [second, { onBehalfOf: [first.did] }]]) {
    const { offer, pin } = await admin(server, "/invite_business", { businessId: "0042" });
    const { verifiableCredential } = await verifyCredential((await redeem(offer, key, pin)).licence, resolver);
    expect(verifiableCredential.credentialSubject).toEqual({ id: key.did, legalName: "Carob Dairy", ...licences[0], lastInChain: true, attests: expect.anything(), ...more });
    await expect(redeem(offer, await newKey(), pin)).rejects.toThrow("invalid_grant");
  }
});

for (const [path, form] of [["", "ed25519"], ["/v3/tnt", "ebsi"]]) {
  test(`@openid4vc/openid4vci redeems a licence at "${path}/" for an ${form} key, and did-jwt-vc and EBSI's schema accept it`, async ({ serve }) => {
    const [server, key] = [await serve({ path }), await newKey(form)];
    const pin = await issue(server, key.did, "Carob Dairy", "halloumi_produced");
    const { version, licence } = await redeem(await call(`${server.url}/get_license_vc?walletDID=${key.did}&dialect=1.0`), key, pin);
    expect(version).toBe("V1");

    const { verified, issuer, verifiableCredential } = await verifyCredential(licence, resolver);
    expect({ verified, issuer }).toEqual({ verified: true, issuer: (await call(`${server.url}/.well-known/sealmark`)).did });
    expect(verifiableCredential).toMatchObject({
      type: ["VerifiableCredential", "VerifiableAttestation", "LicenseToOperate"],
      credentialSubject: { id: key.did, legalName: "Carob Dairy", productName: "HALLOUMI", allowedEvent: "halloumi_produced", lastInChain: true },
    });

    const [{ vc }, ajv] = [decodeJwt(licence), addFormats(new Ajv())];
    expect(ajv.validate(schema, vc) || ajv.errors).toBe(true);
    expect(vc.credentialSchema.id.split("/").at(-1)).toBe(metadata.id.base16);
    expect([vc.issued, vc.validFrom]).toEqual([vc.issuanceDate, vc.issuanceDate]);
  });
}

test("a client written only with jose runs a whole batch, with every form of did:key", async ({ server }) => {
  const chain = await halloumiChain(server);
  expect(chain.actors.map(({ format }) => format)).toEqual(["jwt_vc_json", "jwt_vc_json", "jwt_vc", "jwt_vc_json", "jwt_vc_json"]);
  const ebsi = chain.actors[2];
  expect((await new Resolver(ebsiResolver()).resolve(ebsi.did)).didDocument.verificationMethod[0].publicKeyJwk).toEqual(ebsi.jwk);

  const { documentId, link } = await chain.finish("LOT-0001");
  expect(await call(`${server.url}/completedBatches?productName=HALLOUMI`)).toMatchObject([{ documentId, createdOnBehalfOfName: "Dairy" }]);
  expect(await sealmark("verify", link, "--trust", server.did)).toMatchObject({ code: 0, stdout: expect.stringMatching(/^verified/) });
});

test("Digital Bazaar's reader finds a revocation in the status list", async ({ server }) => {
  const { actors } = await halloumiChain(server);
  await admin(server, "/revoke_vc", { actorDID: actors[1].did });
  const revoked = [];
  for (const { licence } of actors) {
    const { credentialStatus } = (await verifyCredential(licence, resolver)).verifiableCredential;
    const list = (await verifyCredential(await call(credentialStatus.statusListCredential), resolver)).verifiableCredential;
    revoked.push((await decodeList(list.credentialSubject)).getStatus(Number(credentialStatus.statusListIndex)));
  }
  expect(revoked).toEqual([false, true, false, false, false]);
});
