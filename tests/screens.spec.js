// Every screen of the app: used, checked by axe, and kept from scrolling sideways.

import { inspect } from "./support/looks.js";
import { fill, heading, open, press, signIn } from "./support/people.js";
import { expect, test } from "./support/test.js";
import { newKey } from "./support/jose-client.js";

test("the wallet's screens", async ({ serve, profile }) => {
  test.slow();
  const [server, page] = [await serve({ command: "demo" }), await profile()];
  await page.goto(server.url);
  await page.getByRole("button", { name: /^Haulier/ }).click();
  await heading(page, "Pending tasks");
  await inspect(page, "tasks-haulier");
  await press(page, "Lock");
  await page.getByRole("button", { name: /^Dairy/ }).click();
  await heading(page, "Pending tasks");
  await inspect(page, "tasks-dairy");
  await page.getByText("Ready to sign").click();
  await press(page, "Sign and send");
  await expect(page.getByLabel("Expiry date")).toBeFocused();
  await inspect(page, "task");
  await fill(page, { "Expiry date": "2099-01-01", Sheep: "50", Goat: "50" });
  await press(page, "Sign and send");
  await expect(page.getByText("The batch is complete")).toBeVisible();
  await inspect(page, "code");
  for (const screen of ["new-batch", "codes", "licence", "request", "me", "done"]) {
    await open(page, `/wallet/${screen}`);
    await inspect(page, screen);
  }
  await page.getByText("Complete", { exact: true }).first().click();
  await heading(page, "Progress");
  await inspect(page, "progress");

  await page.goBack();
  await heading(page, "Completed tasks");
  await page.goForward();
  await page.reload();
  await page.getByRole("button", { name: /^Dairy/ }).click();
  await heading(page, "Progress");
});

test("the portal's screens", async ({ serve, profile }) => {
  test.slow();
  const [server, page] = [await serve({ command: "demo" }), await profile()];
  await signIn(page, server, { password: "wrong" });
  await expect(page.getByRole("alert")).toContainText("wrong");
  await inspect(page, "sign-in");
  await signIn(page, server);
  await fill(page, { Step: "Halloumi produced", "Wallet address (DID)": "did:key:z6Mk", "Legal name": "New Dairy" });
  await press(page, "Issue licence");
  await expect(page.getByLabel("Wallet address (DID)")).toBeFocused();
  await inspect(page, "issue");
  await fill(page, { "Wallet address (DID)": (await newKey()).did });
  await press(page, "Issue licence");
  await heading(page, "Give this PIN to New Dairy");
  await inspect(page, "pin");
  await open(page, "/portal/actors");
  await inspect(page, "actors");
  await page.getByRole("listitem").filter({ hasText: "Milk delivered" }).getByRole("link", { name: "Revoke" }).click();
  await fill(page, { Reason: "Tanker failed its inspection" });
  await inspect(page, "revoke");
  await press(page, "Continue");
  await inspect(page, "revoke-confirm");
});
