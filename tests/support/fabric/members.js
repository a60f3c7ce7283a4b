// What a real network and the stand-in have in common: two organisations, each with a peer and a chaincode service.

import { createPrivateKey } from "node:crypto";
import { readFile, readdir } from "node:fs/promises";
import { join } from "node:path";
import grpc from "@grpc/grpc-js";
import { connect, hash, signers } from "@hyperledger/fabric-gateway";
import { BINARY, freePort, launch } from "../server.js";

export const CHANNEL = "pdo";
export const loopback = async () => `127.0.0.1:${await freePort()}`;

/**
 * `msp` is a client's MSP folder, and `tls` has the paths `ca`, `cert` and `key`. A strict one has TLS with client
 * certificates on both of its peer's sides. The other's peer reaches its chaincode in the clear, and takes one write at a time.
 */
export async function member({ id, msp, tls, isStrict }) {
  const [address, services, clients] = [await loopback(), new Map(), []];
  const own = (prefix) => (isStrict ? [`${prefix}-cert`, tls.cert, `${prefix}-key`, tls.key] : []);
  const only = async (folder) => readFile(join(msp, folder, (await readdir(join(msp, folder)))[0]));
  const [ca, cert, key] = await Promise.all([tls.ca, tls.cert, tls.key].map((path) => readFile(path)));
  return {
    id,
    address,
    msp,
    tls,
    isStrict,
    pem: { ca, cert, key },
    flags: ["--fabric", address, "--fabric-channel", CHANNEL, "--fabric-msp-id", id, "--fabric-msp", msp, "--fabric-tls-ca", tls.ca, ...own("--fabric-tls")],

    async startChaincode({ name = "sealmark", packageId, listen, trust, binary = BINARY }) {
      const args = ["chaincode", "--trust", trust, "--package-id", packageId, "--listen", listen, ...own("--tls"), ...(isStrict ? ["--tls-ca", tls.ca] : [])];
      const start = async () => services.set(name, { start, running: await launch(args, {}, [], binary) });
      await start();
    },

    /** Kills it, and gives a function that starts it again. */
    async stopChaincode() {
      await services.get("sealmark").running.stop();
      return services.get("sealmark").start;
    },

    /** The chaincode, through Fabric's own client. */
    async contract(name = "sealmark") {
      const client = new grpc.Client(address, grpc.credentials.createSsl(ca, key, cert), { "grpc.ssl_target_name_override": "localhost", "grpc.enable_http_proxy": 0 });
      clients.push(client);
      const identity = { mspId: id, credentials: await only("signcerts") };
      const gateway = connect({ client, identity, hash: hash.sha256, signer: signers.newPrivateKeySigner(createPrivateKey(await only("keystore"))) });
      const contract = gateway.getNetwork(CHANNEL).getContract(name);
      const explained = (call) => call.then((answer) => Buffer.from(answer).toString(), (error) => Promise.reject(new Error([error.message, ...(error.details?.map?.(({ message }) => message) ?? [])].join("; "))));
      return { ask: (...args) => explained(contract.evaluateTransaction(...args)), submit: (...args) => explained(contract.submitTransaction(...args)) };
    },

    async leave() {
      clients.forEach((client) => client.close());
      await Promise.all([...services.values()].map(({ running }) => running.stop()));
    },
  };
}
