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
const MAX_OUTPUT = 1_000_000;

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

export const newFolder = () => mkdtemp(join(tmpdir(), "sealmark-"));

/** Starts a command that listens, and waits until it does. */
export async function launch(args, variables = {}, within = [], binary = BINARY) {
  const [program, ...all] = [...within, binary, ...args];
  const child = spawn(program, all, { env: { ...process.env, ...variables } });
  const running = {
    output: "",
    pid: child.pid,
    printed: (label) => running.output.match(new RegExp(`^${label} +(\\S+)`, "m"))?.[1],
    /** Gives its exit code. */
    stop: async (signal = "SIGKILL") => (child.kill(signal) ? (await once(child, "close"))[0] : child.exitCode),
  };
  await new Promise((resolve, reject) => {
    const read = (chunk) => running.output.length < MAX_OUTPUT && (running.output += chunk) && chunk.includes("Listening on") && resolve();
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.on("error", reject).on("close", () => reject(new Error(`the server stopped: ${running.output}`)));
  });
  return running;
}

/** `within` is a command that the server is run by, such as `prlimit`. */
export async function startServer({ command = "serve", path = "", publicUrl, flags = [], password = ADMIN_PASSWORD, data, within = [] } = {}) {
  data ??= await newFolder();
  const listen = `127.0.0.1:${await freePort()}`;
  let running;
  const server = {
    url: publicUrl ?? `http://${listen}${path}`,
    direct: `http://${listen}`,
    data,
    get output() { return running.output; },
    get pid() { return running.pid; },
    printed: (label) => running.printed(label),
    stop: (signal) => running.stop(signal),
    /** Runs a query on its SQLite database, behind its back. */
    sql: (query) => run("sqlite3", "-cmd", ".timeout 5000", join(data, "sealmark.db"), query),
    async start(...more) {
      const args = [command, "--data", data, "--listen", listen, "--public-url", server.url, ...flags, ...more];
      running = await launch(args, { SEALMARK_ADMIN_PASSWORD: password }, within);
    },
    async remove() {
      await server.stop();
      await rm(data, { recursive: true, force: true });
    },
  };
  await server.start();
  return Object.assign(server, { did: server.printed("Operator DID") });
}

export function run(program, ...args) {
  return new Promise((resolve) => {
    execFile(program, args, { maxBuffer: Infinity }, (error, stdout, stderr) => resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }));
  });
}

export const sealmark = (...args) => run(BINARY, ...args);
