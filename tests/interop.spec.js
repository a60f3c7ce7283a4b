// The wallet with issuers and verifiers that others wrote, and the portal with their wallet.

import { writeFile } from "node:fs/promises";
import { verifyPresentation } from "did-jwt-vc";
import QRCode from "qrcode";
import { business } from "./support/jose-client.js";
import { readQrCode } from "./support/looks.js";
import { answerRequest, resolver, startIssuer, startVerifier } from "./support/openid4vc.js";
import { choosePicture, createWallet, fill, heading, licensedWallet, open, paste, press, sees, signIn } from "./support/people.js";
import { PHONE, expect, test } from "./support/test.js";

const MILK = "milk_loaded_to_track";

test("the wallet redeems offers from an @openid4vc issuer", async ({ server, profile, listen }) => {
  const page = await profile();
  await createWallet(page, server);
  for (const options of [{}, { path: "/wine/council", byReference: true, pin: "Ab-12" }, { path: "/v3", draft11: true, pin: "1234" }]) {
    await paste(page, await startIssuer(listen, options));
    await sees(page, "This is another issuer.");
    if (options.pin) {
      await fill(page, { PIN: "wrong" });
      await press(page, "Get my licence");
      await sees(page, "The issuer refused:");
      await fill(page, { PIN: options.pin });
    }
    await press(page, "Get my licence");
    await heading(page, "Krasochoria Winery");
    await expect(page.getByRole("main")).toContainText(/Spirit distilled.*No end date.*Another issuer/);
  }
});

test("the wallet presents to an @openid4vc verifier, only with consent", async ({ server, profile, listen }) => {
  const page = await profile();
  const did = await licensedWallet(page, server, "Hill Farm", [MILK]);
  for (const options of [{}, { encrypted: true }, { signed: true }, { signed: true, encrypted: true }]) {
    const { link, clientId, nonce, answers, host } = await startVerifier(listen, options);
    await open(page, "/wallet/scan");
    await choosePicture(page, await QRCode.toBuffer(link));
    await sees(page, host);
    expect(answers).toEqual([]);
    await press(page, "Show my licence");
    await heading(page, "Your licence was shown");
    const { verifiablePresentation } = await verifyPresentation(answers[0].dcql.presentations.permit[0], resolver, { domain: clientId, challenge: nonce });
    expect(verifiablePresentation).toMatchObject({ holder: did, verifiableCredential: [{ credentialSubject: { legalName: "Hill Farm" } }] });
  }

  const other = await startVerifier(listen, { types: ["DrivingLicence"] });
  await paste(page, other.link);
  await sees(page, "Nothing in your wallet is what they ask for.");
  await press(page, "Do not show it");
  await heading(page, "Nothing was shown");
  expect(other.answers).toEqual([{ error: "access_denied", state: "a state" }]);

  const disguised = await startVerifier(listen, { nonce: "sha256:47DEQpj8HBSa-_TImW-5JCeuQeRkm5NMpJWZG3hSuFU" });
  await paste(page, disguised.link);
  await expect(page.getByRole("alert")).toContainText("sign something that you cannot see");
  await paste(page, "hello");
  await sees(page, "This is neither an offer");
  await choosePicture(page, await page.screenshot());
  await expect(page.getByRole("alert")).toContainText("No QR code could be read");
});

test("an @openid4vc wallet answers the portal's check, encrypted", async ({ server, profile }) => {
  const [page, farm] = [await profile(), await business(server, "Hill Farm", MILK, { form: "p256" })];
  await signIn(page, server);
  await open(page, "/portal/check");
  const present = async ({ client_id: aud, nonce }) => [0, await farm.sign("JWT", { iss: farm.did, aud, nonce, vp: { verifiableCredential: [farm.licence] } })];
  await answerRequest(readQrCode(await page.locator(".qr").screenshot()), farm, present);
  await sees(page, "This licence is active");
  await heading(page, "Hill Farm");
});

test("the camera reads an offer, and a refused camera is explained", { tag: "@whole-browser" }, async ({ server, profile, listen, playwright, launchOptions }, testInfo) => {
  const refused = await profile();
  await createWallet(refused, server);
  await open(refused, "/wallet/scan");
  await press(refused, "Use the camera");
  await expect(refused.getByRole("alert")).toContainText("The camera could not be started.");

  // One grey frame with the code in it, as a film for Chromium's stand-in camera.
  const [{ modules }, side, film] = [QRCode.create(await startIssuer(listen, { byReference: true })), 480, testInfo.outputPath("code.y4m")];
  const isDark = (...place) => {
    const [row, column] = place.map((pixel) => Math.floor((pixel - 90) / 7));
    return Math.min(row, column) >= 0 && Math.max(row, column) < modules.size && modules.get(row, column);
  };
  const frame = Buffer.alloc(side * side * 1.5, 128).map((grey, at) => (at < side * side ? (isDark(Math.floor(at / side), at % side) ? 40 : 200) : grey));
  await writeFile(film, Buffer.concat([Buffer.from(`YUV4MPEG2 W${side} H${side} F10:1 Ip A1:1 C420jpeg\nFRAME\n`), frame]));
  const args = ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream", `--use-file-for-fake-video-capture=${film}`];
  const browser = await playwright.chromium.launch({ ...launchOptions, args });
  const page = Object.assign(await browser.newPage({ viewport: PHONE, locale: "en-GB" }), { language: "en" });
  await createWallet(page, server);
  await open(page, "/wallet/scan");
  await press(page, "Use the camera");
  await sees(page, "offers you a licence");
  await browser.close();
});
