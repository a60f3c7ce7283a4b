// The deployments that one run measures, on one kind of database.

import { readFile, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { startPostgres } from "../support/postgres.js";
import { ADMIN_PASSWORD, BINARY, launch, newFolder, run, startServer } from "../support/server.js";
import { industry, range } from "./load.js";

const LARGE = Number(process.env.SEALMARK_BENCH_BATCHES ?? 100_000);
const FILLED_AT_ONCE = 1000;

/** What a command that is running prints, as a number. */
export async function printedNumber(result) {
  const { code, stdout, stderr } = await result;
  if (code !== 0) throw new Error(stderr);
  return Number(stdout);
}

export const DATABASES = {
  sqlite: {
    name: "SQLite",
    async serve() {
      const server = await startServer();
      return Object.assign(server, { storedBytes: () => printedNumber(server.sql("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")) });
    },
  },
  postgres: {
    name: "PostgreSQL",
    create: startPostgres,
    async serve() {
      const database = await startPostgres();
      const server = await startServer({ flags: ["--database", database.url] });
      const { remove } = server;
      return Object.assign(server, {
        // Autovacuum frees the space of replaced rows within a minute, and the benchmark does a month's work in that.
        storedBytes: () => printedNumber(run("psql", database.url, "-Atq", "-c", "VACUUM", "-c", "SELECT pg_database_size(current_database())")),
        remove: () => remove().finally(database.remove),
      });
    },
  },
};

/** A figure of the server's process, from a file in /proc. */
export const fromProc = async (server, file, name) => Number((await readFile(`/proc/${server.pid}/${file}`, "utf8")).match(new RegExp(`${name}:\\s+(\\d+)`))[1]);

export class Bench {
  #servers = [];
  #filled = new Map();

  constructor(database) {
    this.database = database;
  }

  async startEmpty() {
    return this.#servers[this.#servers.push(await this.database.serve()) - 1];
  }

  /** A new deployment, and businesses whose keys have this form. */
  async start(form) {
    const server = await this.startEmpty();
    return { server, ...(await industry(server, form)) };
  }

  /** An empty one. Its `shift` sets its clock so many milliseconds ahead, and gives its time. */
  async startShifting() {
    const [data, database] = [await newFolder(), await this.database.create?.()];
    const running = await launch([data, ADMIN_PASSWORD, database?.url].filter(Boolean), {}, [], join(dirname(BINARY), "examples/shifting-server"));
    this.#servers.push({ remove: () => running.stop().then(() => Promise.all([rm(data, { recursive: true }), database?.remove()])) });
    const url = running.printed("Listening on");
    return { url, direct: url, shift: (ahead) => fetch(`${url}/shift`, { method: "POST", body: `${ahead / 1000}` }).then(() => Date.now() + ahead) };
  }

  /** One whose batches from 0 up to `size` are finished. The parts share it, since filling it takes minutes. */
  async #of(size) {
    if (!this.#filled.has(size)) {
      const deployment = await this.start("ed25519");
      while (deployment.made() < size) await deployment.finish(deployment.fresh(FILLED_AT_ONCE));
      this.#filled.set(size, { ...deployment, size, packs: range(0, size) });
    }
    return this.#filled.get(size);
  }

  large = () => this.#of(LARGE);
  small = () => this.#of(LARGE / 10);
  remove = () => Promise.all(this.#servers.map((server) => server.remove()));
}
