// Runs the real binary on a loopback port.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const BINARY = process.env.SEALMARK_TEST_BINARY ?? fileURLToPath(new URL("../../target/debug/sealmark", import.meta.url));
export const ADMIN_PASSWORD = "the admin's password";

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

export async function startServer({ command = "serve", path = "", publicUrl, flags = [], password = ADMIN_PASSWORD } = {}) {
  const data = await mkdtemp(join(tmpdir(), "sealmark-"));
  const listen = `127.0.0.1:${await freePort()}`;
  const server = { url: publicUrl ?? `http://${listen}${path}`, direct: `http://${listen}`, data, output: "" };
  let child;

  server.start = async (...more) => {
    const env = { ...process.env, SEALMARK_ADMIN_PASSWORD: password };
    child = spawn(BINARY, [command, "--data", data, "--listen", listen, "--public-url", server.url, ...flags, ...more], { env });
    server.output = "";
    await new Promise((resolve, reject) => {
      const read = (chunk) => (server.output += chunk).includes("Listening on") && resolve();
      child.stdout.on("data", read);
      child.stderr.on("data", read);
      child.on("error", reject).on("exit", () => reject(new Error(`the server stopped: ${server.output}`)));
    });
  };
  server.stop = async () => {
    if (child.kill("SIGKILL")) await once(child, "exit");
  };
  server.remove = async () => {
    await server.stop();
    await rm(data, { recursive: true });
  };
  server.printed = (label) => server.output.match(new RegExp(`^${label} +(\\S+)`, "m"))?.[1];

  await server.start();
  server.did = server.printed("Operator DID");
  return server;
}

export function sealmark(...args) {
  return new Promise((resolve) => {
    execFile(BINARY, args, (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }));
  });
}
