// Prints how many presentations a second did-jwt-vc checks, each with its licence, on one core.

import { readFileSync } from "node:fs";
import { verifyCredential, verifyPresentation } from "did-jwt-vc";
import { Resolver } from "did-resolver";
import { getResolver } from "key-did-resolver";

const [file, audience] = process.argv.slice(2);
const resolver = new Resolver(getResolver(), { cache: true });
const tokens = readFileSync(file, "utf8").split("\n", 400).map((body) => JSON.parse(body).vp_token);

async function check(some) {
  for (const token of some) {
    const { payload } = await verifyPresentation(token, resolver, { audience });
    await verifyCredential(payload.vp.verifiableCredential[0], resolver);
  }
}

await check(tokens.splice(0, 100));
const began = performance.now();
await check(tokens);
process.stdout.write(`${(1000 * tokens.length) / (performance.now() - began)}`);
