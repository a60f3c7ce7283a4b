// Licences that other wallets hold, and other issuers' credentials in ours.

import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { getListFromStatusListJWT, getStatusListFromJWT } from "@sd-jwt/jwt-status-list";
import { verifyPresentation } from "did-jwt-vc";
import { decodeProtectedHeader } from "jose";
import { admin, call, issue, newKey } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { answerRequest, redeem, resolver, startIssuer, startVerifier } from "./support/openid4vc.js";
import { createWallet, fill, follow, heading, licensedWallet, open, paste, press, sees, signIn, stored, unlock } from "./support/people.js";
import { CLAIMS, ORGANIC, organicCertificate, sdJwt } from "./support/sd-jwt.js";
import { run, sealmark } from "./support/server.js";
import { expect, test } from "./support/test.js";

const STEP = { productName: "HALLOUMI", allowedEvent: "halloumi_produced" };
const byJwk = (key) => ({ method: "jwk", publicJwk: key.jwk, alg: key.alg });

/** A wallet that others wrote takes Carob Dairy's licence as an SD-JWT. */
async function takeLicence(server, key, options) {
  await admin(server, "/businesses", { businesses: [{ businessId: "0042", legalName: "Carob Dairy", district: "Paphos", licences: [STEP] }] });
  const { offer, pin } = await admin(server, "/invite_business", { businessId: "0042", format: "dc+sd-jwt" });
  return redeem(offer, key, pin, options);
}

/** Has a private authority certify the operator's key, and starts the server again with that. */
async function certify(server) {
  const file = (name) => join(server.data, name);
  await writeFile(file("request.pem"), (await sealmark("certificate-request", "--data", server.data, "--public-url", server.url)).stdout);
  await run("openssl", "req", "-x509", "-newkey", "ed25519", "-noenc", "-subj", "/CN=Authority", "-keyout", file("key.pem"), "-out", file("authority.pem"));
  await run("openssl", "x509", "-req", "-in", file("request.pem"), "-CA", file("authority.pem"), "-CAkey", file("key.pem"), "-copy_extensions", "copy", "-out", file("operator.pem"));
  await server.stop();
  await expect(server.start("--certificate", file("authority.pem"))).rejects.toThrow("is not for the operator's present key");
  await writeFile(file("chain.pem"), `${await readFile(file("operator.pem"))}${await readFile(file("authority.pem"))}`);
  await server.start("--certificate", file("chain.pem"));
}

test("@openid4vc takes an SD-JWT licence with DPoP and without, @sd-jwt verifies it, and one revocation ends both forms", async ({ serve }) => {
  const server = await serve({ path: "/pdo" });
  const { issuer, jwks } = await call(`${server.direct}/.well-known/jwt-vc-issuer/pdo`);
  const [verifier, [first, second]] = [sdJwt({ jwk: jwks.keys[0] }), [await newKey(), await newKey("p256")]];
  const taken = [await takeLicence(server, first), await takeLicence(server, second, { signer: byJwk(second), dpop: { signer: byJwk(second) } })];
  expect(taken.map(({ tokenType }) => tokenType)).toEqual(["Bearer", "DPoP"]);
  for (const [{ licence }, { jwk }] of [[taken[0], first], [taken[1], second]]) {
    const { payload, typeMetadata } = await verifier.verify(licence);
    expect(payload).toMatchObject({ iss: issuer, cnf: { jwk }, legalName: "Carob Dairy", businessId: "0042", district: "Paphos", ...STEP });
    expect(JSON.stringify(typeMetadata)).toContain("Επαρχία");
    expect(Buffer.from(licence.split(".")[1], "base64url").toString()).not.toMatch(/Carob|"0042"|Paphos/);
  }

  const statuses = () => Promise.all(taken.map(async ({ licence }) => {
    const { uri, idx } = getStatusListFromJWT(licence.split("~")[0]);
    return getListFromStatusListJWT(await call(uri)).getStatus(idx);
  }));
  expect(await statuses()).toEqual([0, 0]);
  const proof = { proof_type: "jwt", jwt: await first.sign("openid4vci-proof+jwt", { aud: server.url }) };
  const [vcJwt] = await call(`${server.url}/held_licences`, { body: { walletDID: first.did, proof } });
  await admin(server, "/revoke_vc", { productName: "HALLOUMI", actorDID: first.did });
  expect((await statuses())[0]).toBe(1);
  expect(await call(`${server.url}/verifyvc`, { body: { vcJwt } })).toMatchObject({ status: "revoked" });
  await expect(verifier.verify(taken[0].licence)).rejects.toThrow(/status/i);
});

test("a certificate request names any kind of host, and a known issuer must be a URL or a DID", async ({ server }) => {
  const [file, long] = [join(server.data, "request.pem"), `${"a".repeat(60)}.ministry.example`];
  for (const [host, name] of [["192.0.2.1", "IP Address:192.0.2.1"], ["[2001:db8::1]:8443", "IP Address:2001:DB8:0:0:0:0:0:1"], [long, `DNS:${long}`]]) {
    await writeFile(file, (await sealmark("certificate-request", "--data", server.data, "--public-url", `https://${host}`)).stdout);
    expect((await run("openssl", "req", "-in", file, "-noout", "-text")).stdout).toContain(name);
  }
  await server.stop();
  await expect(server.start("--known-issuer", "organic.example")).rejects.toThrow("write it in full");
});

test("the portal checks an SD-JWT licence under its certificate, and says what is wrong with a false one", async ({ server, profile }) => {
  await certify(server);
  const [page, key] = [await profile(), await newKey("p256")];
  const { licence } = await takeLicence(server, key, { signer: byJwk(key) });
  expect(decodeProtectedHeader(licence.split("~")[0]).x5c).toHaveLength(1);
  const forged = Buffer.from(JSON.stringify(["salt", "legalName", "Another Dairy"])).toString("base64url");
  await signIn(page, server);
  await open(page, "/portal/check");
  for (const [change, words] of [
    [{ more: () => forged }, "is not among those that the issuer signed."],
    [{ more: (own) => own }, "is there twice."],
    [{ aud: "x509_hash:another" }, "was made for another verifier."],
    [{ nonce: "another" }, "was made for another request."],
    [{}, "This licence is active"],
  ]) {
    await press(page, "Show the code for an EU wallet");
    await expect(page.locator("code")).toHaveAttribute("title", /client_id=x509_hash/);
    if (change.aud) await inspect(page, "check-certified");
    await answerRequest(await page.locator("code").getAttribute("title"), key, async ({ client_id, nonce }) => {
      const payload = { iat: Math.floor(Date.now() / 1000), aud: change.aud ?? client_id, nonce: change.nonce ?? nonce };
      const parts = (await sdJwt({ key }).present(licence, { legalName: true }, { kb: { payload } })).split("~");
      return [1, parts.toSpliced(1, 0, ...(change.more ? [change.more(parts[1])] : [])).join("~")];
    });
    await sees(page, words);
    await press(page, "Check another");
  }

  await open(page, "/portal/businesses");
  await follow(page, "Carob Dairy");
  await press(page, "Show the code for an EU wallet");
  await expect(page.locator("code[title^=openid-credential-offer]")).toHaveAttribute("title", /LicenseToOperateSdJwt/);
  await inspect(page, "invite-eu-wallet");

  // Sealmark's own wallet holds that form too, and reads the certificate.
  const farm = await profile({ locale: "el-CY" });
  const did = await createWallet(farm, server);
  // Its name is also its product's key.
  const PIN = await issue(server, did, "HALLOUMI", "milk_delivered");
  for (let time = 0; time < 2; time += 1) {
    await paste(farm, await call(`${server.url}/get_license_vc?walletDID=${did}&format=dc%2Bsd-jwt`));
    await fill(farm, { PIN });
    await press(farm, "Add it to my wallet");
    await sees(farm, "It is in your wallet. Its issuer's signature is genuine.");
  }
  await open(farm, "/wallet/credentials");
  await expect(farm.locator(".rows li")).toHaveCount(1);
  await follow(farm, "Licence to operate");
  await heading(farm, "Licence to operate");
  await sees(farm, "Milk delivered");
  await expect(farm.locator(".facts dd", { hasText: /^HALLOUMI$/ })).toHaveCount(1);
  await press(farm, "Ask whether it is revoked");
  await sees(farm, "Its issuer has not revoked it.");
  await inspect(farm, "certificate-own");
  await admin(server, "/revoke_vc", { productName: "HALLOUMI", actorDID: did });
  await press(farm, "Ask whether it is revoked");
  await sees(farm, "Its issuer has revoked it.");
  await open(page, "/portal/check");
  await press(page, "Show the code for an EU wallet");
  await expect(page.locator("code")).toHaveAttribute("title", /client_id=x509_hash/);
  await paste(farm, await page.locator("code").getAttribute("title"));
  await expect(farm.locator(".facts").first()).toContainText("Sealmark");
  await press(farm, "Show this");
  await sees(page, "This licence is genuine, but no longer valid.");
});

test("the wallet takes another issuer's certificate, and the claims that are not chosen never leave it", async ({ server, profile, listen }) => {
  const page = await profile({ serviceWorkers: "block" });
  await licensedWallet(page, server, "Hill Farm", ["milk_delivered"]);
  await open(page, "/wallet/credentials");
  await heading(page, "No certificates yet");
  let issuer;
  let isKeyPublished = false;
  const documents = (url, { jwk }) => {
    issuer = { url, jwk };
    return { "/.well-known/jwt-vc-issuer/cy": async () => (isKeyPublished ? { issuer: url, jwks: { keys: [jwk] } } : new Response(null, { status: 503 })) };
  };
  await paste(page, await startIssuer(listen, { path: "/cy", dpop: true, pin: "4321", offered: organicCertificate, documents }));
  await heading(page, "Organic <b>certificate</b>");
  await sees(page, "does not know this issuer.");
  await inspect(page, "certificate-offer");
  await fill(page, { PIN: "4321" });
  await page.route(/\/token$/, (route) => route.abort(), { times: 1 });
  await press(page, "Add it to my wallet");
  await sees(page, "The issuer's key cannot be found");
  isKeyPublished = true;
  await press(page, "Add it to my wallet");
  await expect(page.locator(".licence")).toContainText(/Name of the farm.*Anogyra Hill Farm.*Owner's town.*Pachna.*Area in hectares.*12\.5/);
  await inspect(page, "certificate");

  await server.stop();
  await server.start("--known-issuer", issuer.url);
  await page.reload();
  await unlock(page);
  await sees(page, "knows this issuer.");
  const make = ({ key, signer, url }) => sdJwt({ key }).issue({ iss: url, vct: ORGANIC, exp: 1_600_000_000, cnf: { jwk: signer.publicJwk }, farm: "Old Farm", owner: { town: "Dora" } });
  const published = (url, { jwk }) => ({ "/.well-known/jwt-vc-issuer": async () => ({ issuer: url, jwks: { keys: [jwk] } }) });
  await paste(page, await startIssuer(listen, { offered: { ...organicCertificate, make }, documents: published }));
  await press(page, "Add it to my wallet");
  await sees(page, "Expired");
  await open(page, "/wallet/credentials");
  await inspect(page, "certificates");

  const claims = [{ id: "town", path: ["owner", "town"] }, { id: "farm", path: ["farm"] }, { id: "crop", path: ["crops", null], values: ["carobs"] }];
  const query = { format: "dc+sd-jwt", meta: { vct_values: [ORGANIC] }, claims, claim_sets: [["farm", "town"], ["town", "crop"]] };
  const { link, clientId, nonce, answers, host } = await startVerifier(listen, { signed: true, query, goesOn: true });
  const sent = [];
  page.on("request", (request) => sent.push(decodeURIComponent(request.url() + (request.postData() ?? ""))));
  await paste(page, link);
  await expect(page.getByRole("radio").last()).toHaveAccessibleName(/^Expired/);
  await page.getByRole("radio").nth(1).check();
  await expect(page.locator(".seen dd")).toHaveText(["Pachna", "carobs", CLAIMS.scheme]);
  await sees(page, "They will not see: Name of the farm, Area in hectares");
  await inspect(page, "certificate-consent");
  expect(answers).toEqual([]);
  await press(page, "Show this");
  await page.waitForURL(`http://${host}/thanks`);

  const { payload, kb } = await sdJwt(issuer).verify(answers[0].dcql.presentations.permit[0], { keyBindingNonce: nonce });
  expect([kb.payload.aud, payload.owner, payload.crops, payload.farm]).toEqual([clientId, { town: "Pachna" }, ["carobs"], undefined]);
  const decoded = sent.join().split(/[^\w-]/).map((part) => Buffer.from(part, "base64url").toString()).join() + sent.join();
  expect(decoded).toContain("Pachna");
  for (const secret of [CLAIMS.farm, CLAIMS.owner.phone, "olives", "hectares", "2026-03-04"]) expect(decoded).not.toContain(secret);
  await page.goto(server.url);
  expect(JSON.stringify(await stored(page))).toContain('\\"version\\":2');
});

test("the wallet holds a W3C credential under a P-256 key, shows it whole, and leaves alone an offer that it could not prove", async ({ server, profile, listen }) => {
  const [page, type] = [await profile(), ["VerifiableCredential", "AnimalWelfareCertificate"]];
  await createWallet(page, server);
  const offered = (algorithm) => ({
    description: { format: "jwt_vc_json", credential_definition: { type }, proof_types_supported: { jwt: { proof_signing_alg_values_supported: [algorithm] } } },
    make: ({ key, signer }) => key.sign("JWT", { iss: key.did, sub: signer.didUrl.split("#")[0], nbf: 1_700_000_000, vc: { "@context": ["https://www.w3.org/2018/credentials/v1"], type, credentialSubject: { freeRange: true } } }),
  });
  const asked = [];
  page.on("request", (request) => asked.push(new URL(request.url()).pathname));
  await paste(page, await startIssuer(listen, { offered: offered("RS256") }));
  await sees(page, "The offer is unused");
  expect(asked).not.toContain("/token");

  await paste(page, await startIssuer(listen, { offered: offered("ES256") }));
  await press(page, "Add it to my wallet");
  await expect(page.locator(".licence")).toContainText(/Animal welfare certificate.*Free range.*Yes/);
  const { link, clientId, nonce, answers } = await startVerifier(listen, { types: [type[1]], encrypted: true });
  await paste(page, link);
  await sees(page, "can only be shown whole.");
  await press(page, "Show this");
  await heading(page, "It was shown");
  const { verifiablePresentation: { holder, verifiableCredential } } = await verifyPresentation(answers[0].dcql.presentations.permit[0], resolver, { domain: clientId, challenge: nonce });
  expect([holder, holder.slice(0, 12)]).toEqual([verifiableCredential[0].credentialSubject.id, "did:key:zDna"]);

  await open(page, "/wallet/credentials");
  await follow(page, "Animal welfare certificate");
  await press(page, "Remove");
  await press(page, "Yes, remove it");
  await heading(page, "No certificates yet");
});

test("a vault of version 2 opens with its certificate, which can still be shown", async ({ server, profile, listen }) => {
  const [page, vault] = [await profile(), await readFile(new URL("../server-fns/fixtures/v2/vault.json", import.meta.url), "utf8")];
  await page.goto(server.url);
  await page.evaluate((vault) => localStorage.setItem(`sealmark.wallet.${JSON.parse(vault).did}`, vault), vault);
  await page.reload();
  await unlock(page);
  await heading(page, "Welcome");
  const { link, answers } = await startVerifier(listen, { query: { format: "dc+sd-jwt", meta: { vct_values: [ORGANIC] }, claims: [{ path: ["farm"] }] } });
  await paste(page, link);
  await expect(page.locator(".seen")).toContainText("Name of the farmAnogyra Hill Farm");
  await press(page, "Show this");
  await heading(page, "It was shown");
  expect(decodeProtectedHeader(answers[0].dcql.presentations.permit[0].split("~").at(-1))).toEqual({ typ: "kb+jwt", alg: "ES256" });
});
