// Scans a second, each of a pack that has not been scanned before, against nginx serving the same bytes from files.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, mkdir, rm, writeFile } from "node:fs/promises";
import { get } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { freePort, newFolder, run } from "../support/server.js";
import { CODINGS, byTurns } from "./load.js";

const [ROUNDS, SECONDS, CONNECTIONS] = [5, 2, 32];
/** As many of each round's packs as nginx has files for. */
const FILES = 1000;

/**
 * Asks for each scan's page and, a little later, its bundle. It begins again after the last.
 * wrk does not say which connection a request is for, so "later" is after every connection has had a turn.
 */
async function scansASecond(origin, scans, folder) {
  const [list, script] = [join(folder, "paths"), join(folder, "scans.lua")];
  await writeFile(list, scans.flatMap(([page], at) => [page, scans.at(at - CONNECTIONS)[1]]).join("\n"));
  await writeFile(script, `local all, at = {}, 0
    function init() for path in io.lines("${list}") do all[#all + 1] = wrk.format("GET", path) end end
    function request() at = at % #all + 1; return all[at] end`);
  const { stdout, stderr } = await run("wrk", "-t1", `-c${CONNECTIONS}`, `-d${SECONDS}s`, "-H", `accept-encoding: ${CODINGS}`, "-s", script, origin);
  if (!stdout.includes("Requests/sec") || /Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout + stderr);
  return Number(stdout.match(/Requests\/sec: +(\S+)/)[1]) / 2;
}

/** The body as it is sent, still compressed. */
async function sent(url) {
  const [response] = await once(get(url, { headers: { "accept-encoding": CODINGS } }), "response");
  if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}`);
  return buffer(response);
}

async function startNginx(folder) {
  const listen = `127.0.0.1:${await freePort()}`;
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${folder}/${kind};`);
  await chmod(folder, 0o755);
  await mkdir(join(folder, "files"));
  await writeFile(join(folder, "nginx.conf"), `daemon off; worker_processes auto; pid ${folder}/pid; events {}
    http { access_log off; sendfile on; tcp_nopush on; keepalive_requests 1000000; ${temporary.join(" ")}
      server { listen ${listen} reuseport; root ${folder}/files; } }`);
  const nginx = spawn("nginx", ["-e", "stderr", "-c", join(folder, "nginx.conf")], { stdio: "inherit" });
  const closed = once(nginx, "close");
  await setTimeout(500);
  return { origin: `http://${listen}`, stop: () => (nginx.kill(), closed) };
}

export async function scans(bench, report) {
  const [{ server, size, packs, scan }, folder] = [await bench.large(), await newFolder()];
  const [nginx, bytes] = [await startNginx(folder), []];
  const copy = (number) => Promise.all(scan(number).map(async (path, side) => {
    const body = await sent(server.direct + path);
    bytes[side] = body.length;
    await writeFile(join(folder, "files", `${number}-${side}`), body);
    return `/${number}-${side}`;
  }));
  try {
    const rates = await byTurns(ROUNDS, async (round) => {
      const share = packs.filter((number) => number % ROUNDS === round).map((_, at, all) => all[(at * 7919) % all.length]);
      const [own, copies] = [await scansASecond(server.direct, share.map(scan), folder), []];
      if (own * SECONDS > size / ROUNDS) throw new Error("There are too few batches for each scan to be of another.");
      for (const number of share.slice(0, FILES)) copies.push(await copy(number));
      return [own, await scansASecond(nginx.origin, copies, folder)];
    });
    report(`Uncached scans a second, against nginx (page ${bytes[0]} bytes, bundle ${bytes[1]})`, rates, { least: 0.1 });
  } finally {
    await nginx.stop();
    await rm(folder, { recursive: true });
  }
}
