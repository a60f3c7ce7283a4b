// In place of Fabric's peers and orderer: the Gateway service and the peer's side of the chaincode's stream, by Fabric's own
// protobuf definitions. It checks signatures, has both organisations endorse, and finds read conflicts. The chaincode is the real one.

import { X509Certificate, createHash, verify } from "node:crypto";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import grpc from "@grpc/grpc-js";
import protos from "@hyperledger/fabric-protos";
import { p256 } from "@noble/curves/p256";
import { newFolder, run } from "../server.js";
import { CHANNEL, loopback, member } from "./members.js";

const { common, gateway, google, ledger, msp, peer } = protos;
const { Type } = peer.ChaincodeMessage;
const PACKAGE = "sealmark:0123";

/** A message with these fields. */
const make = (Message, fields) => Object.entries(fields).reduce((message, [name, value]) => message[`set${name}`](value), new Message());
const bytes = (Message, fields) => make(Message, fields).serializeBinary();

async function organisation(folder, id, isStrict) {
  const at = (path) => join(folder, id, path);
  await Promise.all(["signcerts", "keystore"].map((name) => mkdir(at(`msp/${name}`), { recursive: true })));
  const certify = (name, cert, key, ...more) => run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc", "-subj", `/CN=${name}`, "-out", cert, "-keyout", key, ...more);
  const [tls, issuer] = [{ ca: at("ca.pem"), cert: at("tls.pem"), key: at("tls.key") }, ["-CA", at("ca.pem"), "-CAkey", at("ca.key")]];
  await certify(id, tls.ca, at("ca.key"));
  await certify("node", tls.cert, tls.key, ...issuer, "-addext", "subjectAltName=IP:127.0.0.1,DNS:localhost");
  await certify("client", at("msp/signcerts/cert.pem"), at("msp/keystore/priv_sk"), ...issuer);
  return member({ id, isStrict, tls, msp: at("msp") });
}

/** Connects to a chaincode, and gives a function that simulates a transaction on `state`. */
function chaincodeOf({ isStrict, pem }, listen, state, onEnd) {
  const credentials = isStrict ? grpc.credentials.createSsl(pem.ca, pem.key, pem.cert) : grpc.credentials.createInsecure();
  const options = { "grpc.ssl_target_name_override": "localhost", "grpc.enable_http_proxy": 0, "grpc.use_local_subchannel_pool": 1, "grpc.max_receive_message_length": -1 };
  const client = new peer.ChaincodeClient(listen, credentials, options);
  const [stream, running] = [client.connect(), new Map()];
  const send = (type, Payload, Txid = "") => stream.write(make(peer.ChaincodeMessage, { Type: type, Payload, Txid, ChannelId: CHANNEL }));
  const put = (transaction, write) => void transaction.writes.set(write.getKey(), Buffer.from(write.getValue_asU8()));
  const questions = {
    [Type.GET_STATE](transaction, payload) {
      const key = peer.GetState.deserializeBinary(payload).getKey();
      return transaction.reads.set(key, state.get(key)).get(key);
    },
    [Type.GET_STATE_BY_RANGE](_, payload) {
      const range = peer.GetStateByRange.deserializeBinary(payload);
      const keys = [...state.keys()].filter((key) => range.getStartkey() <= key && key < range.getEndkey()).sort();
      const page = keys.slice(0, peer.QueryMetadata.deserializeBinary(range.getMetadata_asU8()).getPagesize());
      return bytes(peer.QueryResponse, { ResultsList: page.map((Key) => make(peer.QueryResultBytes, { Resultbytes: bytes(ledger.queryresult.KV, { Key, Value: state.get(Key) }) })) });
    },
    [Type.PUT_STATE]: (transaction, payload) => put(transaction, peer.PutState.deserializeBinary(payload)),
    ...(isStrict && {
      [Type.WRITE_BATCH_STATE]: (transaction, payload) => peer.WriteBatchState.deserializeBinary(payload).getRecList().filter((write) => write.getType() === Type.PUT_STATE).slice(0, 5).forEach((write) => put(transaction, write)),
    }),
  };
  return new Promise((resolve, reject) => {
    stream.on("error", (error) => {
      [{ reject }, ...running.values()].forEach((waiting) => waiting.reject(error));
      client.close();
      onEnd();
    });
    stream.on("data", (message) => {
      const [type, payload, transaction] = [message.getType(), message.getPayload_asU8(), running.get(message.getTxid())];
      if (type === Type.COMPLETED) return transaction.resolve({ ...transaction, response: peer.Response.deserializeBinary(payload) });
      if (type !== Type.REGISTER) return send(Type.RESPONSE, questions[type](transaction, payload) ?? new Uint8Array(), message.getTxid());
      if (peer.ChaincodeID.deserializeBinary(payload).getName() !== PACKAGE) return stream.cancel();
      send(Type.REGISTERED, new Uint8Array());
      send(Type.READY, bytes(peer.ChaincodeAdditionalParams, { UseWriteBatch: isStrict, MaxSizeWriteBatch: 5 }));
      resolve((id, input) => new Promise((resolve, reject) => {
        running.set(id, { reads: new Map(), writes: new Map(), resolve, reject });
        send(Type.TRANSACTION, input.serializeBinary(), id);
      }));
    });
  });
}

/** An error as a gateway gives one, with what the chaincode has said in its details. */
function refusal(MspId, Message) {
  const [status, metadata] = [make(google.rpc.Status, { Code: grpc.status.ABORTED }), new grpc.Metadata()];
  status.addDetails().setTypeUrl("type.googleapis.com/gateway.ErrorDetail").setValue(bytes(gateway.ErrorDetail, { MspId, Message }));
  metadata.set("grpc-status-details-bin", Buffer.from(status.serializeBinary()));
  return { code: grpc.status.ABORTED, details: "failed to endorse transaction, see attached details for more info", metadata };
}

export async function startStandIn() {
  const folder = await newFolder();
  const members = [await organisation(folder, "dairies", true), await organisation(folder, "ministry", false)];
  const [state, endorsed, statuses] = [new Map(), new Map(), new Map()];
  /** A test may set `mishap`, which takes a method's name, the function that would answer it, and the request. */
  const network = { members, mishap: (_, answer) => answer(), isInvalid: () => false, conflicts: 0 };

  function requireSigned(creator, payload, signature) {
    const identity = msp.SerializedIdentity.deserializeBinary(creator);
    const [certificate, issuer] = [new X509Certificate(identity.getIdBytes_asU8()), members.find(({ id }) => id === identity.getMspid())];
    const isSigned = verify("sha256", payload, certificate.publicKey, signature) && !p256.Signature.fromDER(signature).hasHighS();
    if (!isSigned || !issuer || !certificate.verify(new X509Certificate(issuer.pem.ca).publicKey)) throw new Error("access denied");
  }

  async function simulate(request, endorsers) {
    const signed = request.getProposedTransaction();
    const proposal = peer.Proposal.deserializeBinary(signed.getProposalBytes_asU8());
    const header = common.Header.deserializeBinary(proposal.getHeader_asU8());
    const [channel, author] = [common.ChannelHeader.deserializeBinary(header.getChannelHeader_asU8()), common.SignatureHeader.deserializeBinary(header.getSignatureHeader_asU8())];
    requireSigned(author.getCreator_asU8(), signed.getProposalBytes_asU8(), signed.getSignature_asU8());
    const id = createHash("sha256").update(author.getNonce_asU8()).update(author.getCreator_asU8()).digest("hex");
    const found = [channel.getType(), channel.getChannelId(), channel.getTxId(), request.getTransactionId(), peer.ChaincodeHeaderExtension.deserializeBinary(channel.getExtension_asU8()).getChaincodeId().getName()];
    if (!isDeepStrictEqual(found, [common.HeaderType.ENDORSER_TRANSACTION, CHANNEL, id, id, "sealmark"])) throw new Error(`bad header: ${found}`);
    const input = peer.ChaincodeInvocationSpec.deserializeBinary(peer.ChaincodeProposalPayload.deserializeBinary(proposal.getPayload_asU8()).getInput_asU8()).getChaincodeSpec().getInput();
    const results = [];
    for (const one of endorsers) {
      const result = await one.simulate(id, input);
      if (result.response.getStatus() !== 200) throw refusal(one.id, `chaincode response 500, ${result.response.getMessage()}`);
      if (results.push(result) > 1 && !isDeepStrictEqual(result.writes, results[0].writes)) throw new Error("ProposalResponsePayloads do not match");
    }
    return { ...results[0], id, header, creator: author.getCreator_asU8() };
  }

  const methods = (own) => ({
    async evaluate(request) {
      const fallBack = (error) => (request.getTargetOrganizationsList().length > 0 ? Promise.reject(error) : simulate(request, members.filter((one) => one !== own)));
      return make(gateway.EvaluateResponse, { Result: (await simulate(request, [own]).catch(fallBack)).response });
    },
    async endorse(request) {
      const result = await simulate(request, members);
      const outcome = bytes(peer.ProposalResponsePayload, { Extension$: bytes(peer.ChaincodeAction, { Response: result.response }) });
      const action = bytes(peer.ChaincodeActionPayload, { Action: make(peer.ChaincodeEndorsedAction, { ProposalResponsePayload: outcome }) });
      const Payload = bytes(common.Payload, { Header: result.header, Data: bytes(peer.Transaction, { ActionsList: [make(peer.TransactionAction, { Payload: action })] }) });
      endorsed.set(result.id, { ...result, Payload });
      return make(gateway.EndorseResponse, { PreparedTransaction: make(common.Envelope, { Payload }) });
    },
    async submit(request) {
      const { id, creator, Payload, reads, writes } = endorsed.get(request.getTransactionId());
      requireSigned(creator, Payload, request.getPreparedTransaction().getSignature_asU8());
      const isValid = !network.isInvalid() && [...reads].every(([key, value]) => state.get(key) === value);
      if (isValid) writes.forEach((value, key) => state.set(key, value));
      else network.conflicts++;
      statuses.set(id, peer.TxValidationCode[isValid ? "VALID" : "MVCC_READ_CONFLICT"]);
      return new gateway.SubmitResponse();
    },
    async commitStatus(signed) {
      const request = gateway.CommitStatusRequest.deserializeBinary(signed.getRequest_asU8());
      requireSigned(request.getIdentity_asU8(), signed.getRequest_asU8(), signed.getSignature_asU8());
      return make(gateway.CommitStatusResponse, { Result: statuses.get(request.getTransactionId()) ?? peer.TxValidationCode.NOT_VALIDATED });
    },
  });

  for (const one of members) {
    let server, chaincode;
    const listen = await loopback();
    const served = ([name, method]) => [name, ({ request }, reply) => Promise.resolve(network.mishap(name, () => method(request), request)).then((answer) => reply(null, answer), reply)];
    Object.assign(one, {
      listen,
      async simulate(id, input) {
        if (!server) throw new Error("no combination of peers can be derived which satisfy the endorsement policy");
        return (await (chaincode ??= chaincodeOf(one, listen, state, () => (chaincode = undefined))))(id, input);
      },
      async startPeer() {
        server = new grpc.Server({ "grpc.max_receive_message_length": -1 });
        server.addService(gateway.GatewayService, Object.fromEntries(Object.entries(methods(one)).map(served)));
        const credentials = grpc.ServerCredentials.createSsl(one.pem.ca, [{ cert_chain: one.pem.cert, private_key: one.pem.key }], one.isStrict);
        await new Promise((resolve, reject) => server.bindAsync(one.address, credentials, (error) => (error ? reject(error) : resolve())));
      },
      killPeer: async () => (server = void server?.forceShutdown()),
    });
    await one.startPeer();
  }

  return Object.assign(network, {
    deploy: (trust) => Promise.all(members.map((one) => one.startChaincode({ packageId: PACKAGE, listen: one.listen, trust }))),
    async remove() {
      await Promise.all(members.flatMap((one) => [one.killPeer(), one.leave()]));
      await rm(folder, { recursive: true });
    },
  });
}
