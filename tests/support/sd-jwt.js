// `@sd-jwt`'s issuer, holder and verifier, with the cryptography that they ask for, and a made-up organic certificate.

import { KeyObject, createHash, createPublicKey, randomBytes, sign, verify } from "node:crypto";
import { SDJwtVcInstance } from "@sd-jwt/sd-jwt-vc";

const digestOf = (jwk) => (jwk.kty === "EC" ? "sha256" : null);
const isSignedBy = (jwk, data, signature) => verify(digestOf(jwk), Buffer.from(data), { key: createPublicKey({ key: jwk, format: "jwk" }), dsaEncoding: "ieee-p1363" }, Buffer.from(signature, "base64url"));

/** It signs with `key`, and trusts the issuer that has `jwk`. */
export function sdJwt({ key, jwk }) {
  const signer = (data) => sign(digestOf(key.jwk), Buffer.from(data), { key: KeyObject.from(key.privateKey), dsaEncoding: "ieee-p1363" }).toString("base64url");
  return new SDJwtVcInstance({
    hasher: (data) => createHash("sha256").update(typeof data === "string" ? data : Buffer.from(data)).digest(),
    saltGenerator: () => randomBytes(16).toString("base64url"),
    signer, signAlg: key?.alg, kbSigner: signer, kbSignAlg: key?.alg,
    verifier: (data, signature) => isSignedBy(jwk, data, signature),
    kbVerifier: (data, signature, { cnf }) => isSignedBy(cnf.jwk, data, signature),
    loadTypeMetadataFormat: Boolean(jwk?.kid),
  });
}

export const ORGANIC = "urn:example:organic:1";
export const CLAIMS = { farm: "Anogyra Hill Farm", owner: { phone: "+35799123456", town: "Pachna" }, hectares: 12.5, crops: ["olives", "carobs"], certified_on: "2026-03-04", scheme: "EU 2018/848" };
const label = (path, name, el) => ({ path, display: [{ locale: "en-GB", name }, { locale: "el", name: el }] });

/** For `startIssuer`. Its holder must prove a P-256 key. */
export const organicCertificate = {
  issuer: "Organic Cyprus",
  description: {
    format: "dc+sd-jwt",
    vct: ORGANIC,
    cryptographic_binding_methods_supported: ["jwk"],
    proof_types_supported: { jwt: { proof_signing_alg_values_supported: ["ES256"] } },
    credential_metadata: {
      display: [{ locale: "en-GB", name: "Organic <b>certificate</b>", logo: { uri: "https://organic.example/logo.png" } }, { locale: "el", name: "Πιστοποιητικό βιολογικής γεωργίας" }],
      claims: [label(["farm"], "Name of the farm", "Όνομα φάρμας"), label(["owner", "town"], "Owner's town", "Κοινότητα ιδιοκτήτη"), label(["hectares"], "Area in hectares", "Έκταση σε εκτάρια")],
    },
  },
  make({ key, signer, url }) {
    const payload = { iss: url, vct: ORGANIC, iat: Math.floor(Date.now() / 1000), exp: 4_000_000_000, cnf: { jwk: signer.publicJwk }, ...CLAIMS };
    return sdJwt({ key }).issue(payload, { _sd: ["farm", "owner", "hectares", "certified_on"], _sd_decoy: 2, owner: { _sd: ["phone", "town"] }, crops: { _sd: [0, 1] } });
  },
};
