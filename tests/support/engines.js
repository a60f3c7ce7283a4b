// One way to drive a tab in each of the three engines. Elements are found by XPath, which all of them take.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect } from "@playwright/test";
import { launch } from "puppeteer-core";
import { freePort } from "./server.js";

const SIZE = { width: 360, height: 740 };

/** Playwright drives only a Firefox of its own, and Puppeteer the system's. */
async function byPuppeteer(options) {
  const browser = await launch({ ...options, defaultViewport: SIZE });
  const page = await browser.newPage();
  const element = (path) => page.waitForSelector(`xpath/${path}`, { visible: true });
  return {
    goto: (url) => page.goto(url),
    run: (script) => page.evaluate(`(() => { ${script} })()`),
    // Not by its place, which a notice that comes late can move.
    click: async (path) => (await element(path)).evaluate((own) => own.click()),
    type: async (path, text) => (await element(path)).type(text),
    screenshot: () => page.screenshot(),
    close: () => browser.close(),
  };
}

/** The system's WebKit, which neither can drive, by W3C WebDriver. */
async function webKit() {
  const screen = spawn("Xvfb", ["-displayfd", "1", "-screen", "0", "1280x900x24", "-nolisten", "tcp"], { stdio: ["ignore", "pipe", "ignore"] });
  const [[display], port] = [await once(screen.stdout, "data"), await freePort()];
  const env = { ...process.env, DISPLAY: `:${Number(display)}`, WEBKIT_DISABLE_COMPOSITING_MODE: "1", NO_AT_BRIDGE: "1" };
  const driver = spawn("WebKitWebDriver", [`--port=${port}`], { env, stdio: "ignore" });
  let base = `http://127.0.0.1:${port}`;
  async function ask(path, body, method = body ? "POST" : "GET") {
    const { value } = await (await fetch(base + path, { method, body: JSON.stringify(body) })).json();
    if (value?.error) throw new Error(`${path}: ${value.error}: ${value.message}`);
    return value;
  }
  const stop = () => [driver, screen].forEach((child) => child.kill());
  try {
    await expect(() => ask("/status")).toPass({ timeout: 15_000 });
    base += `/session/${(await ask("/session", { capabilities: { alwaysMatch: { timeouts: { implicit: 15_000 } } } })).sessionId}`;
    await ask("/window/rect", SIZE);
  } catch (cause) {
    stop();
    throw cause;
  }
  const element = async (value) => `/element/${Object.values(await ask("/element", { using: "xpath", value }))[0]}`;
  return {
    goto: (url) => ask("/url", { url }),
    run: (script) => ask("/execute/sync", { script, args: [] }),
    click: async (path) => ask(`${await element(path)}/click`, {}),
    type: async (path, text) => ask(`${await element(path)}/value`, { text }),
    screenshot: async () => Buffer.from(await ask("/screenshot"), "base64"),
    close: () => ask("", undefined, "DELETE").finally(stop),
  };
}

export const ENGINES = {
  Chromium: () => byPuppeteer({ executablePath: process.env.SEALMARK_TEST_BROWSER, args: ["--no-sandbox"] }),
  Firefox: () => byPuppeteer({ browser: "firefox", executablePath: process.env.SEALMARK_TEST_FIREFOX }),
  WebKit: webKit,
};
