// What people do in the app, in the words that they see.

import { admin, issue } from "./jose-client.js";
import { ADMIN_PASSWORD } from "./server.js";
import { expect } from "./test.js";
import { PARTS, translations } from "./words.js";

export const PASSWORD = "olive tree 42";

/** An English template, in the language of the page that `scope` is on. */
export function say(scope, template, values = {}) {
  const { language } = scope.page?.() ?? scope;
  const words = PARTS.map((part) => translations(part, language)[template]).find(Boolean) ?? template;
  return words.replace(/\{(\w+)\}/g, (gap, name) => values[name] ?? gap);
}

export const press = (page, name) => page.getByRole("button", { name: say(page, name), exact: true }).click();
export const follow = (page, name) => page.getByRole("main").getByRole("link", { name: say(page, name) }).first().click();
export const heading = (page, name, values) => expect(page.getByRole("heading", { name: say(page, name, values), exact: true }).first()).toBeVisible();
export const sees = (page, text, values) => expect(page.getByText(say(page, text, values)).filter({ visible: true }).first()).toBeVisible();

/** Removing a row moves the focus, and so the page, a frame later. A click or a key in that moment would go astray. */
export async function removeRow(button) {
  await button.click();
  await button.page().evaluate(() => new Promise(requestAnimationFrame));
}

export function field(page, label) {
  const name = new RegExp(`^${say(page, label).replace(/[()?.]/g, "\\$&")}( \\(.*\\))?$`);
  return page.getByLabel(name).and((page.page?.() ?? page).locator("input, select, textarea")).filter({ visible: true });
}

/** Types the start of `words`, and chooses them. A business's number may follow its name. */
async function pick(input, words) {
  await input.fill(words.slice(0, 24));
  const offered = input.locator("xpath=ancestor::*[@class='picker']").locator(".suggestions button");
  await offered.filter({ hasText: new RegExp(`^${words.replace(/[()?.*+]/g, "\\$&")}( · .*)?$`) }).first().click();
}

export async function fill(page, values) {
  for (const [label, value] of Object.entries(values)) {
    const input = field(page, label);
    if (value === true) await input.check();
    else if (await input.evaluate((element) => element.tagName === "SELECT")) await input.selectOption({ label: say(page, value) });
    else if (await input.evaluate((element) => element.closest(".picker") !== null)) await pick(input, say(page, value));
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
  await follow(page, "Request licence");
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
  await sees(page, "Your licence is in your wallet.");
}

export async function openTask(page, batchId) {
  await open(page, "/");
  await page.getByRole("link", { name: say(page, "Batch {id}", { id: batchId }) }).first().click();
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
  await open(page, "/portal/issue");
  await fill(page, values);
  await press(page, "Issue licence");
  const pin = await page.locator(".pin code").textContent();
  await press(page, "Issue another licence");
  return pin;
}

export const verdict = (page, expected) => expect(page.locator("[data-verdict]")).toHaveAttribute("data-verdict", expected);

export const demoWallet = (page, role) => page.getByRole("button", { name: new RegExp(`^${say(page, role)}`) }).click();

/** A new wallet in `page`, licensed for `events`. */
export async function licensedWallet(page, server, name, events, more) {
  const did = await createWallet(page, server);
  for (const event of events) await redeem(page, await issue(server, did, name, event, more));
  return did;
}

export async function paste(page, link) {
  await open(page, "/wallet/scan");
  await fill(page, { "Or paste a link": link });
  await press(page, "Open the link");
}

export const choosePicture = (page, buffer) => page.getByLabel(say(page, "Choose a picture")).setInputFiles({ name: "code.png", mimeType: "image/png", buffer });
export const stored = (page) => page.evaluate(() => ({ ...localStorage }));

/** A table's rows. */
export const rows = (page) => page.locator("table tbody tr");

/** Opens a part of the page that is folded away. */
export const unfold = (page, name) => page.locator("summary").getByText(say(page, name), { exact: true }).click();

/** A new wallet in `page`, which takes up the ministry's letter to a business. */
export async function join(page, server, businessId) {
  const { link, pin } = await admin(server, "/invite_business", { businessId, by: "letter" });
  await page.goto(link);
  await fill(page, { Password: PASSWORD, "Type it again": PASSWORD });
  await press(page, "Create wallet");
  await fill(page, { PIN: pin });
  await press(page, "Get my licence");
  await expect(page.locator(".notice.good").first()).toBeVisible();
  await open(page, "/");
}

/** The statements about rounds and stores that a wallet has yet to send. */
export const waiting = (page) => page.locator("section", { has: page.getByRole("heading", { name: say(page, "Waiting to be sent") }) }).getByRole("listitem");
