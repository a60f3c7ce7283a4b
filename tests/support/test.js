// Fixtures: servers that are removed afterwards, and browser profiles that must log no error.

import { cp } from "node:fs/promises";
import { isDeepStrictEqual } from "node:util";
import { test as base, expect } from "@playwright/test";
import { startEbsi } from "./ebsi.js";
import { startMock, startNetwork } from "./mock.js";
import { mailServer, startBucket, startGateway } from "./peers.js";
import { startPostgres } from "./postgres.js";
import { launch, newFolder, startServer } from "./server.js";

export { expect };
export const PHONE = { width: 360, height: 740 };
export const DESK = { width: 1280, height: 800 };

/** A fixture for something that is started for one test, and removed after it. */
// eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
const throwaway = (start) => async ({}, use) => {
  const thing = await start();
  await use(thing);
  await thing.remove();
};

export const test = base.extend({
  /** Gives a copy of the whole demo's data folder. Making that takes longer than most tests, so a worker does it once. */
  // eslint-disable-next-line no-empty-pattern -- As above.
  copyOfDemo: [async ({}, use) => {
    let made;
    await use(async () => {
      made ??= startServer({ command: "demo" }).then((demo) => demo.stop("SIGTERM").then(() => demo));
      const copy = await newFolder();
      await cp((await made).data, copy, { recursive: true });
      return copy;
    });
    await (await made)?.remove();
  }, { scope: "worker" }],

  serve: async ({ copyOfDemo }, use) => {
    const servers = [];
    await use(async (options) => {
      const isPlainDemo = isDeepStrictEqual(options, { command: "demo" });
      return servers[servers.push(await startServer(isPlainDemo ? { ...options, data: await copyOfDemo() } : options)) - 1];
    });
    await Promise.all(servers.map((server) => server.remove()));
  },

  /** Starts another of the binary's commands that listen. */
  // eslint-disable-next-line no-empty-pattern -- As above.
  command: async ({}, use) => {
    const started = [];
    await use(async (...args) => started[started.push(await launch(...args)) - 1]);
    await Promise.all(started.map((running) => running.stop()));
  },

  server: async ({ serve }, use) => use(await serve()),

  postgres: throwaway(startPostgres),
  mail: throwaway(mailServer),
  gateway: throwaway(startGateway),
  bucket: throwaway(startBucket),
  ebsi: throwaway(startEbsi),

  /** A server behind a network that the test can cut, as its `network`. */
  remote: async ({ serve }, use) => {
    const network = await startNetwork();
    const server = await serve({ publicUrl: network.url });
    await use(Object.assign(server, { network: Object.assign(network, { target: server.direct }) }));
    network.close();
  },

  /** Starts a loopback server of the test's own, whose `handle` takes a Request and gives a Response. */
  // eslint-disable-next-line no-empty-pattern -- As above.
  listen: async ({}, use) => {
    const servers = [];
    await use(async (handle) => servers[servers.push(await startMock(handle)) - 1].url);
    servers.forEach((server) => server.close());
  },

  profile: async ({ browser }, use) => {
    const [contexts, errors] = [[], []];
    await use(async (options = {}) => {
      const context = await browser.newContext({ viewport: PHONE, locale: "en-GB", ...options });
      contexts.push(context);
      context.on("weberror", (error) => errors.push(error.error().stack));
      context.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && errors.push(message.text()));
      context.on("page", (page) => (page.language = options.locale?.slice(0, 2) ?? "en"));
      return context.newPage();
    });
    await Promise.all(contexts.map((context) => context.close()));
    expect(errors).toEqual([]);
  },
});
