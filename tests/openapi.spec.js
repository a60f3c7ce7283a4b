// The OpenAPI document, against a validator that others wrote and against real answers.

import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import { DAIRY, FARMS, clients, day, enrol, play } from "./support/dairy.js";
import { admin, call, halloumiChain } from "./support/jose-client.js";
import { expect, test } from "./support/test.js";

test("the document is valid, and describes what the server answers", async ({ serve }) => {
  const server = await serve({ path: "/v3/tnt", flags: ["--time-zone", "UTC"] });
  const document = await call(`${server.url}/openapi.json`);
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(() => validator.resolveRefs()).not.toThrow();
  expect(document.servers).toEqual([{ url: server.url }]);

  const chain = await halloumiChain(server);
  const { documentId } = await chain.finish("LOT-0001");
  await chain.open("LOT-0002");
  await admin(server, "/recall", { documentId, reason: "Listeria" });
  await enrol(server);
  const signers = await clients(server);
  const [drawn] = await play(day(Date.now()), (signer, route, statement) => signers[signer].send(route, statement));
  const [round] = await admin(server, `/supply/rounds?businessId=${DAIRY.businessId}`);
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const check = (schema, value, name) => expect.soft(ajv.validate({ ...schema, components: document.components }, value) || ajv.errors, name).toBe(true);
  const [{ did, event, licence }] = chain.actors;
  const query = `productName=HALLOUMI&product=HALLOUMI&actordid=${did}&allowedEvent=${event}&id=${documentId}&fromCustomer=false&vcJwt=${licence}&from=2026-01-01&to=2026-12-31`;
  const reads = Object.entries(document.paths).flatMap(([path, { get }]) => (get?.responses[200].content["application/json"] ? [[path, get]] : []));
  expect(reads.length).toBeGreaterThan(10);
  const days = "from=2026-01-01&to=2099-12-31";
  const ofSupply = { round: `id=${round.documentId}`, batch: `id=${drawn}`, business: `id=${FARMS[0].businessId}&material=MILK`, deliveries: `businessId=${FARMS[0].businessId}&${days}` };
  const queryOf = (path) => (path.startsWith("/supply/") ? (ofSupply[path.split("/")[2]] ?? `businessId=${DAIRY.businessId}&id=${drawn}`) : query);
  for (const [path, { responses }] of reads) check(responses[200].content["application/json"].schema, await admin(server, `${path}?${queryOf(path)}`), path);
  const refusal = await (await fetch(`${server.url}/update_batch`, { method: "POST", body: "{}" })).json();
  check(document.paths["/update_batch"].post.responses.default.content["application/problem+json"].schema, refusal, "a refusal");
});
