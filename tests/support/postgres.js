// A throwaway PostgreSQL on a loopback port.

import { rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { freePort, newFolder, run } from "./server.js";

const SCRIPT = fileURLToPath(new URL("../../scripts/postgres", import.meta.url));

async function script(within, ...args) {
  const { code, stdout, stderr } = await run(...within, SCRIPT, ...args);
  if (code !== 0) throw new Error(stderr);
  return stdout.trim();
}

/** `within` is a command that it is run by. */
export async function startPostgres({ folder, within = [] } = {}) {
  folder ??= await newFolder();
  const port = await freePort();
  const [start, crash] = [() => script(within, "start", folder, `${port}`), () => script(within, "crash", folder)];
  return { url: await start(), start, crash, remove: () => crash().finally(() => rm(folder, { recursive: true })) };
}
