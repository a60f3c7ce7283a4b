// A throwaway PostgreSQL on a loopback port.

import { rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { freePort, newFolder, run } from "./server.js";

async function script(...args) {
  const { code, stdout, stderr } = await run(fileURLToPath(new URL("../../scripts/postgres", import.meta.url)), ...args);
  if (code !== 0) throw new Error(stderr);
  return stdout.trim();
}

export async function startPostgres() {
  const [folder, port] = [await newFolder(), await freePort()];
  const [start, crash] = [() => script("start", folder, `${port}`), () => script("crash", folder)];
  return { url: await start(), start, crash, remove: () => crash().finally(() => rm(folder, { recursive: true })) };
}
