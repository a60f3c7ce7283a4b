// Every screen of the app, in every language: used, checked by axe, and kept from scrolling sideways.

import { business, issue, newKey } from "./support/jose-client.js";
import { inspect, readQrCode } from "./support/looks.js";
import { demoWallet, field, fill, follow, heading, open, paste, press, say, sees, signIn } from "./support/people.js";
import { expect, test } from "./support/test.js";

test.describe.configure({ mode: "parallel" });

async function tour(page, mode, screens) {
  for (const screen of screens) {
    await open(page, `/${mode}/${screen}`);
    await inspect(page, `${mode}-${screen}`);
  }
}

for (const locale of ["en-GB", "el-CY", "tr-CY"]) {
  test(`the wallet's screens in ${locale}`, async ({ serve, profile }) => {
    test.slow();
    const [server, page, inspector] = [await serve({ command: "demo" }), await profile({ locale }), await profile({ locale })];
    await page.goto(server.url);
    await heading(page, "Create your wallet");
    await inspect(page, "entrance");
    await press(page, "Restore a backup");
    await inspect(page, "restore");
    await demoWallet(page, "Haulier");
    await heading(page, "Pending tasks");
    await inspect(page, "tasks-haulier");
    await open(page, "/wallet/done");
    await follow(page, say(page, "{done} of {total} steps signed", { done: 4, total: 5 }));
    await follow(page, "Correct my step");
    await inspect(page, "correct");
    await open(page, "/");
    await press(page, "Lock");
    await inspect(page, "unlock");
    await demoWallet(page, "Dairy");
    await follow(page, say(page, "{done} of {total} steps signed", { done: 0, total: 5 }));
    await follow(page, "Change or cancel");
    await press(page, "Cancel this batch");
    await inspect(page, "manage");
    await open(page, "/");
    await follow(page, "Ready to sign");
    await press(page, "Sign and send");
    await expect(field(page, "Expiry date")).toBeFocused();
    await inspect(page, "task");
    await fill(page, { "Expiry date": "2099-01-01", Sheep: "50", Goat: "50" });
    await press(page, "Sign and send");
    await sees(page, "Signed. The batch is complete, and its code is ready to print.");
    await inspect(page, "code");
    await tour(page, "wallet", ["more", "new-batch", "codes", "licence", "request", "scan", "others", "language", "me"]);
    for (const screen of ["password", "passkey", "key"]) {
      await tour(page, "wallet", [screen]);
      await page.goBack();
    }

    await paste(page, await (await fetch(`${server.url}/get_license_vc?walletDID=${server.did}`)).text());
    await expect(field(page, "PIN")).toBeVisible();
    await inspect(page, "offer");
    await signIn(inspector, server);
    await open(inspector, "/portal/check");
    await inspect(inspector, "portal-check");
    await paste(page, readQrCode(await inspector.locator(".qr").screenshot()));
    await sees(page, "Your answer goes to");
    await inspect(page, "consent");
    await press(page, "Show my licence");
    await heading(page, "Your licence was shown");
    await heading(inspector, "Old Carob Dairy");
    await inspect(inspector, "portal-checked");

    await tour(page, "wallet", ["done"]);
    await page.getByText(say(page, "Complete"), { exact: true }).first().click();
    await heading(page, "Progress");
    await inspect(page, "progress");
    await page.goBack();
    await heading(page, "Completed tasks");
    await page.goForward();
    await page.reload();
    await demoWallet(page, "Dairy");
    await heading(page, "Progress");
  });

  test(`the portal's screens in ${locale}`, async ({ serve, profile }) => {
    test.slow();
    const [server, page] = [await serve({ command: "demo" }), await profile({ locale })];
    await business(server, "Late Farm", "milk_loaded_to_track", { validUntil: new Date(Date.now() + 9e8).toISOString() });
    await issue(server, (await newKey()).did, "Slow Haulage", "milk_delivered");
    await signIn(page, server, { password: "wrong" });
    await sees(page, "The user name or the password is wrong.");
    await inspect(page, "sign-in");
    await signIn(page, server);
    await heading(page, "Licences not collected");
    await inspect(page, "portal-home");

    await open(page, "/portal/issue");
    await fill(page, { Product: "Halloumi", Step: "Halloumi produced", "Wallet address (DID)": "did:key:z6Mk", "Legal name": "New Dairy" });
    await press(page, "Issue licence");
    await expect(field(page, "Wallet address (DID)")).toBeFocused();
    await inspect(page, "portal-issue");
    await fill(page, { "Wallet address (DID)": (await newKey()).did });
    await press(page, "Issue licence");
    await heading(page, "Give this PIN to {name}", { name: "New Dairy" });
    await inspect(page, "portal-pin");

    await tour(page, "portal", ["more", "licences", "businesses"]);
    await follow(page, "Mesaoria Haulage");
    await heading(page, "Mesaoria Haulage");
    await inspect(page, "portal-business");
    await follow(page, "Trace and recall");
    await press(page, "Find the batches");
    await press(page, "Recall them all");
    await inspect(page, "portal-trace");
    await page.goBack();
    await follow(page, "Edit");
    await inspect(page, "portal-edit-business");
    await page.goBack();
    await follow(page, "Revoke");
    await fill(page, { Reason: "Tanker failed its inspection" });
    await inspect(page, "portal-revoke");
    await press(page, "Continue");
    await inspect(page, "portal-revoke-confirm");

    await tour(page, "portal", ["withdrawn", "completed", "in-progress"]);
    await page.locator("tbody a").last().click();
    await heading(page, "Progress");
    await inspect(page, "portal-batch");
    await tour(page, "portal", ["products"]);
    await follow(page, "New product");
    await inspect(page, "portal-new-product");
    await page.goBack();
    await follow(page, "Koumantaria");
    await press(page, "Delete this product");
    await inspect(page, "portal-product");
    await follow(page, "Edit the details");
    await heading(page, "Event details");
    await inspect(page, "portal-event-details");
    await open(page, "/portal/products");
    await follow(page, "Halloumi");
    await follow(page, "Edit the rules");
    await heading(page, "Rules");
    await inspect(page, "portal-rules");
    await tour(page, "portal", ["accounts"]);
    await follow(page, "Add an account");
    await inspect(page, "portal-account");
    await open(page, "/portal/me");
    await press(page, "Set up an authenticator app");
    await inspect(page, "portal-me");
  });
}

test("a farmer signs a step with the keyboard alone", async ({ serve, profile }) => {
  const [server, page] = [await serve({ command: "demo" }), await profile()];
  const tabTo = async (target) => {
    await expect(target).toBeVisible();
    await expect(async () => {
      await page.keyboard.press("Tab");
      expect(await target.evaluate((element) => element === document.activeElement)).toBe(true);
    }).toPass({ intervals: [20], timeout: 10_000 });
  };
  await page.goto(server.url);
  for (const target of [page.getByRole("button", { name: /^Farm/ }), page.getByRole("link", { name: /Ready to sign/ })]) {
    await tabTo(target);
    await page.keyboard.press("Enter");
  }
  await expect(page.getByRole("heading", { name: "Milk loaded onto truck" })).toBeFocused();
  await tabTo(field(page, "Sheep"));
  await page.keyboard.press("ArrowRight");
  await tabTo(field(page, "Milk loaded"));
  await page.keyboard.type("900\n");
  await heading(page, "Signed and recorded");
});
