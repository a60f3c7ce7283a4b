// What people do in the app, in the words that they see.

import { ADMIN_PASSWORD } from "./server.js";
import { expect } from "./test.js";

export const PASSWORD = "olive tree 42";

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const heading = (page, name) => expect(page.getByRole("heading", { name, exact: true })).toBeVisible();
export const field = (page, label) => page.getByLabel(label).and(page.locator("input, select, textarea")).filter({ visible: true });

export async function fill(page, values) {
  for (const [label, value] of Object.entries(values)) {
    const input = field(page, new RegExp(`^${label.replace(/[()]/g, "\\$&")}( \\(.*\\))?$`));
    if (value === true) await input.check();
    else if (await input.evaluate((element) => element.tagName === "SELECT")) await input.selectOption({ label: value });
    else await input.fill(value);
  }
}

/** Opens a screen from the menu, by way of "More" on a phone. */
export async function open(page, path) {
  const link = page.locator(`nav a[href$="${path}"]:visible, main a.row[href$="${path}"]`).first();
  await expect(page.locator("nav:visible")).toBeVisible();
  if (!(await link.isVisible())) await page.locator('nav a[href$="/more"]').click();
  await link.click();
}

export async function createWallet(page, server) {
  await page.goto(`${server.url}/`);
  await fill(page, { Password: PASSWORD, "Type it again": PASSWORD });
  await press(page, "Create wallet");
  await page.getByRole("main").getByRole("link", { name: "Request licence" }).click();
  return page.locator("code", { hasText: "did:key:" }).textContent();
}

export async function unlock(page, password = PASSWORD) {
  await fill(page, { Password: password });
  await press(page, "Unlock");
}

export async function redeem(page, pin) {
  await open(page, "/wallet/request");
  await fill(page, { PIN: pin });
  await press(page, "Get my licence");
  await expect(page.getByText("Your licence is in your wallet.")).toBeVisible();
}

export async function openTask(page, batchId) {
  await open(page, "/");
  await page.getByRole("link", { name: `Batch ${batchId}` }).click();
}

export async function signTask(page, batchId, values) {
  await openTask(page, batchId);
  await fill(page, values);
  await press(page, "Sign and send");
}

export async function signIn(page, server, { user = "admin", password = ADMIN_PASSWORD } = {}) {
  await page.goto(`${server.url}/portal`);
  await fill(page, { "User name": user, Password: password });
  await press(page, "Sign in");
}

export async function issueInPortal(page, values) {
  await open(page, "/portal");
  await fill(page, values);
  await press(page, "Issue licence");
  const pin = await page.locator(".pin code").textContent();
  await press(page, "Issue another licence");
  return pin;
}

export const verdict = (page, expected) => expect(page.locator("[data-verdict]")).toHaveAttribute("data-verdict", expected);
