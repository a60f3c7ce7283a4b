// Fixtures: servers that are removed afterwards, and browser profiles that must log no error.

import { test as base, expect } from "@playwright/test";
import { startServer } from "./server.js";

export { expect };
export const PHONE = { width: 360, height: 740 };
export const DESK = { width: 1280, height: 800 };

export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  serve: async ({}, use) => {
    const servers = [];
    await use(async (options) => servers[servers.push(await startServer(options)) - 1]);
    await Promise.all(servers.map((server) => server.remove()));
  },

  server: async ({ serve }, use) => use(await serve()),

  profile: async ({ browser }, use) => {
    const [contexts, errors] = [[], []];
    await use(async (options = {}) => {
      const context = await browser.newContext({ viewport: PHONE, locale: "en-GB", ...options });
      contexts.push(context);
      context.on("weberror", (error) => errors.push(error.error().stack));
      context.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && errors.push(message.text()));
      return context.newPage();
    });
    await Promise.all(contexts.map((context) => context.close()));
    expect(errors).toEqual([]);
  },
});
