// Loopback servers that stand in for other parties.

import { once } from "node:events";
import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}

export function startMock(handle) {
  const server = createServer(async (incoming, outgoing) => {
    const { method, headers, url } = incoming;
    const body = method === "POST" ? await buffer(incoming) : undefined;
    const answer = async () => (method === "OPTIONS" ? new Response() : handle(new Request(`http://${headers.host}${url}`, { method, headers, body })));
    const response = (await answer().catch((cause) => Response.json({ error: "invalid_request", error_description: cause.message }, { status: 400 }))) ?? new Response(null, { status: 404 });
    outgoing.writeHead(response.status, { ...Object.fromEntries(response.headers), "access-control-allow-origin": "*", "access-control-allow-headers": "authorization, content-type, dpop", "access-control-expose-headers": "dpop-nonce" });
    outgoing.end(Buffer.from(await response.arrayBuffer()));
  });
  return listening(server);
}

/**
 * The network in front of a server, which a service worker cannot get round as it can the browser's own switch.
 * Set `target` to the server, `down` to cut the signal, `loseAnswers` to lose those to accepted events, and
 * `version` to make the web files look like another release's. `bytes` counts what the browser received.
 */
export async function startNetwork() {
  const network = { down: false, loseAnswers: false, version: "", bytes: 0 };
  const server = createServer((incoming, outgoing) => {
    if (network.down) return incoming.socket.destroy();
    const { method, headers } = incoming;
    const isPage = network.version && !incoming.url.includes("/assets/");
    const path = incoming.url.replace(`/assets/${network.version}`, "/assets/");
    const forward = request(network.target + path, { method, headers: isPage ? { ...headers, "accept-encoding": "" } : headers }, async (answer) => {
      const body = await buffer(answer);
      if (network.loseAnswers && path.endsWith("/update_batch") && answer.statusCode === 200) return incoming.socket.destroy();
      if (isPage) delete answer.headers["content-length"];
      network.bytes += body.length + answer.rawHeaders.join("  ").length;
      outgoing.writeHead(answer.statusCode, answer.headers).end(isPage ? body.toString().replaceAll("/assets/", `/assets/${network.version}`) : body);
    });
    incoming.pipe(forward.on("error", () => incoming.socket.destroy()));
  });
  return Object.assign(network, await listening(server));
}
