// A real Fabric network on loopback: one Raft orderer, and two organisations that must both endorse.
// SEALMARK_TEST_FABRIC is a folder like Fabric's release archive, with `bin`, `config` and `builders/ccaas`.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, open, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { newFolder, run } from "../server.js";
import { CHANNEL, loopback, member } from "./members.js";

export const FABRIC = process.env.SEALMARK_TEST_FABRIC;
const ORGANISATIONS = ["dairies", "ministry"];

/** Runs one of Fabric's programs to its end. */
async function fabric(variables, program, ...args) {
  const { code, stdout, stderr } = await run("env", ...Object.entries(variables).map((pair) => pair.join("=")), join(FABRIC, "bin", program), ...args);
  if (code !== 0) throw new Error(`${program} ${args.join(" ")}: ${stderr}`);
  return stdout;
}

async function eventually(attempt, tries = 120) {
  return attempt().catch((error) => (tries > 1 ? sleep(250).then(() => eventually(attempt, tries - 1)) : Promise.reject(error)));
}

/** One that runs until it is killed, and adds what it prints to `log`. */
function daemon(log, variables, program, ...args) {
  let child;
  return {
    async start() {
      const file = await open(log, "a");
      child = spawn(join(FABRIC, "bin", program), args, { env: { ...process.env, ...variables }, stdio: ["ignore", file.fd, file.fd] });
      await file.close();
    },
    kill: async () => child?.kill("SIGKILL") && once(child, "close"),
  };
}

function profile({ members, orderer, blocks, at }) {
  const implicit = (rules) => Object.fromEntries(Object.entries(rules).map(([name, Rule]) => [name, { Type: "ImplicitMeta", Rule }]));
  const common = { Readers: "ANY Readers", Writers: "ANY Writers", Admins: "MAJORITY Admins" };
  const organisation = (ID, MSPDir) => {
    const roles = { Readers: "member", Writers: "member", Admins: "admin", Endorsement: "peer" };
    return { Name: ID, ID, MSPDir, Policies: Object.fromEntries(Object.entries(roles).map(([name, role]) => [name, { Type: "Signature", Rule: `OR('${ID}.${role}')` }])) };
  };
  const place = (address) => ({ Host: "127.0.0.1", Port: Number(address.split(":")[1]) });
  return {
    Capabilities: { V3_0: true },
    Policies: implicit(common),
    Orderer: {
      OrdererType: "etcdraft",
      EtcdRaft: { Consenters: [{ ...place(orderer.address), ClientTLSCert: orderer.tls.cert, ServerTLSCert: orderer.tls.cert }] },
      BatchTimeout: blocks.timeout,
      BatchSize: { MaxMessageCount: blocks.count, AbsoluteMaxBytes: "10 MB", PreferredMaxBytes: blocks.bytes },
      Capabilities: { V2_0: true },
      Policies: implicit({ ...common, BlockValidation: "ANY Writers" }),
      Organizations: [{ ...organisation("orderers", at("ordererOrganizations/orderers/msp")), OrdererEndpoints: [orderer.address] }],
    },
    Application: {
      Capabilities: { V2_5: true },
      Policies: implicit({ ...common, Endorsement: "MAJORITY Endorsement", LifecycleEndorsement: "MAJORITY Endorsement" }),
      Organizations: members.map(({ id, address }) => ({ ...organisation(id, at(`peerOrganizations/${id}/msp`)), AnchorPeers: [place(address)] })),
    },
  };
}

const tlsOf = (node) => ({ ca: join(node, "tls/ca.crt"), cert: join(node, "tls/server.crt"), key: join(node, "tls/server.key") });

/** `blocks` says when the orderer cuts one, and `settings` are more variables for the peers and the orderer. */
export async function startFabric({ blocks = { timeout: "200ms", count: 100, bytes: "2 MB" }, settings = {} } = {}) {
  const folder = await newFolder();
  const [at, daemons, members] = [(path) => join(folder, path), [], []];
  const remove = async () => {
    await Promise.all([...members.map((one) => one.leave()), ...daemons.map((one) => one.kill())]);
    await rm(folder, { recursive: true });
  };
  const start = (name, variables, ...command) => daemons[daemons.push(daemon(at(`${name}.log`), { FABRIC_CFG_PATH: folder, ...variables, ...settings }, ...command)) - 1];

  async function addMember(id, isStrict) {
    const [node, user] = [at(`peerOrganizations/${id}/peers/node.${id}`), (name) => at(`peerOrganizations/${id}/users/${name}@${id}/msp`)];
    const one = await member({ id, isStrict, msp: user("User1"), tls: tlsOf(node) });
    const { address, tls } = one;
    const shared = { CORE_PEER_ADDRESS: address, CORE_PEER_LOCALMSPID: id, CORE_PEER_TLS_ENABLED: true, CORE_PEER_TLS_ROOTCERT_FILE: tls.ca, CORE_PEER_TLS_CLIENTAUTHREQUIRED: isStrict, CORE_PEER_TLS_CLIENTCERT_FILE: tls.cert, CORE_PEER_TLS_CLIENTKEY_FILE: tls.key };
    const peer = start(id, {
      ...shared,
      CORE_PEER_ID: id,
      CORE_PEER_LISTENADDRESS: address,
      CORE_PEER_CHAINCODELISTENADDRESS: await loopback(),
      CORE_OPERATIONS_LISTENADDRESS: await loopback(),
      CORE_PEER_GOSSIP_BOOTSTRAP: address,
      CORE_PEER_GOSSIP_EXTERNALENDPOINT: address,
      CORE_PEER_GOSSIP_RECONNECTINTERVAL: "2s",
      CORE_PEER_MSPCONFIGPATH: join(node, "msp"),
      CORE_PEER_TLS_CERT_FILE: tls.cert,
      CORE_PEER_TLS_KEY_FILE: tls.key,
      CORE_PEER_TLS_CLIENTROOTCAS_FILES: tls.ca,
      CORE_PEER_FILESYSTEMPATH: at(id),
      CORE_LEDGER_SNAPSHOTS_ROOTDIR: at(`${id}/snapshots`),
      CORE_CHAINCODE_RUNTIMEPARAMS_USEWRITEBATCH: isStrict,
    }, "peer", "node", "start");
    const variables = { ...shared, FABRIC_CFG_PATH: folder, CORE_PEER_MSPCONFIGPATH: user("Admin") };
    members.push(Object.assign(one, { variables, startPeer: peer.start, killPeer: peer.kill, admin: (...args) => fabric(variables, "peer", ...args) }));
  }

  async function open() {
    const organisation = (Name) => ({ Name, Domain: Name, EnableNodeOUs: true, Specs: [{ Hostname: "node", SANS: ["127.0.0.1", "localhost"] }], Users: { Count: 1 } });
    await writeFile(at("crypto.yaml"), JSON.stringify({ OrdererOrgs: [organisation("orderers")], PeerOrgs: ORGANISATIONS.map(organisation) }));
    await fabric({}, "cryptogen", "generate", "--config", at("crypto.yaml"), "--output", folder);
    // The sample names Docker's socket, and a builder that is somewhere else.
    const core = (await readFile(join(FABRIC, "config/core.yaml"), "utf8")).replace(/^ *endpoint: unix:.*/m, "").replace("/opt/hyperledger/ccaas_builder", join(FABRIC, "builders/ccaas"));
    await writeFile(at("core.yaml"), core);
    await writeFile(at("orderer.yaml"), await readFile(join(FABRIC, "config/orderer.yaml")));
    for (const [place, id] of ORGANISATIONS.entries()) await addMember(id, place === 0);

    const node = at("ordererOrganizations/orderers/orderers/node.orderers");
    const [orderer, admin] = [{ address: await loopback(), tls: tlsOf(node) }, await loopback()];
    await writeFile(at("configtx.yaml"), JSON.stringify({ Profiles: { Channel: profile({ members, orderer, blocks, at }) } }));
    await fabric({}, "configtxgen", "-configPath", folder, "-profile", "Channel", "-channelID", CHANNEL, "-outputBlock", at("genesis"));
    start("orderer", {
      ORDERER_GENERAL_LISTENADDRESS: "127.0.0.1",
      ORDERER_GENERAL_LISTENPORT: orderer.address.split(":")[1],
      ORDERER_GENERAL_LOCALMSPID: "orderers",
      ORDERER_GENERAL_LOCALMSPDIR: join(node, "msp"),
      ORDERER_GENERAL_TLS_ENABLED: true,
      ORDERER_GENERAL_TLS_CERTIFICATE: orderer.tls.cert,
      ORDERER_GENERAL_TLS_PRIVATEKEY: orderer.tls.key,
      ORDERER_GENERAL_TLS_ROOTCAS: `[${orderer.tls.ca}]`,
      ORDERER_ADMIN_LISTENADDRESS: admin,
      ORDERER_OPERATIONS_LISTENADDRESS: await loopback(),
      ORDERER_FILELEDGER_LOCATION: at("orderer"),
      ORDERER_CONSENSUS_WALDIR: at("orderer/wal"),
      ORDERER_CONSENSUS_SNAPDIR: at("orderer/snapshots"),
    }, "orderer");
    await Promise.all(daemons.map((one) => one.start()));
    await eventually(() => fabric({}, "osnadmin", "channel", "join", "--channelID", CHANNEL, "--config-block", at("genesis"), "-o", admin));
    for (const one of members) await eventually(() => one.admin("channel", "join", "-b", at("genesis")));
    return ["-o", orderer.address, "--tls", "--cafile", orderer.tls.ca];
  }

  const toOrderer = await open().catch((error) => remove().then(() => Promise.reject(error)));

  /** Has each organisation package, serve and approve its own chaincode, and commits the definition. */
  async function deploy(trust, { name = "sealmark", binary } = {}) {
    for (const one of members) {
      const [listen, work] = [await loopback(), at(`package-${name}-${one.id}`)];
      const secured = { client_auth_required: true, root_cert: `${one.pem.ca}`, client_cert: `${one.pem.cert}`, client_key: `${one.pem.key}` };
      await mkdir(work);
      await writeFile(join(work, "connection.json"), JSON.stringify({ address: listen, dial_timeout: "10s", tls_required: one.isStrict, ...(one.isStrict && secured) }));
      await writeFile(join(work, "metadata.json"), JSON.stringify({ type: "ccaas", label: name }));
      await run("tar", "-C", work, "-czf", join(work, "code.tar.gz"), "connection.json");
      await run("tar", "-C", work, "-czf", `${work}.tar.gz`, "metadata.json", "code.tar.gz");
      const packageId = (await one.admin("lifecycle", "chaincode", "calculatepackageid", `${work}.tar.gz`)).trim();
      await one.startChaincode({ name, packageId, listen, trust, binary });
      await one.admin("lifecycle", "chaincode", "install", `${work}.tar.gz`);
      await eventually(() => one.admin("lifecycle", "chaincode", "approveformyorg", ...toOrderer, "-C", CHANNEL, "-n", name, "-v", "1", "--sequence", "1", "--package-id", packageId));
    }
    const endorsers = members.flatMap(({ address, tls }) => ["--peerAddresses", address, "--tlsRootCertFiles", tls.ca]);
    await eventually(() => members[0].admin("lifecycle", "chaincode", "commit", ...toOrderer, "-C", CHANNEL, "-n", name, "-v", "1", "--sequence", "1", ...endorsers));
  }

  return { members, toOrderer, folder, deploy, remove };
}
