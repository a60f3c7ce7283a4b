// The main job, whole: each person in a browser profile of their own.

import { inspect, readQrCode } from "./support/looks.js";
import { createWallet, fill, follow, heading, issueInPortal, open, press, redeem, signIn, signTask, verdict } from "./support/people.js";
import { DESK, expect, test } from "./support/test.js";

const MILK = { Mixed: true, "Milk loaded": "1200" };

test("a Halloumi batch goes from licence to scan, and then a licence is revoked", { tag: "@whole-browser" }, async ({ serve, profile }) => {
  test.slow();
  const server = await serve({ path: "/v3/tnt" });
  const admin = await profile({ viewport: DESK });
  await signIn(admin, server);

  async function business(name, ...steps) {
    const page = await profile();
    const did = await createWallet(page, server);
    for (const step of steps) {
      await redeem(page, await issueInPortal(admin, { Product: "Halloumi", Step: step, "Wallet address (DID)": did, "Legal name": name }));
    }
    await expect(page.getByRole("banner")).toContainText(name);
    return page;
  }
  const farm = await business("Hill Farm", "Milk loaded onto truck");
  const grower = await business("Valley Herbs", "Mint loaded onto truck");
  const haulier = await business("Plain Haulage", "Milk delivered", "Mint delivered");
  const dairy = await business("Carob Dairy", "Halloumi produced");

  for (const batchId of ["LOT-2026-01", "LOT-2026-02"]) {
    await open(dairy, "/wallet/new-batch");
    await fill(dairy, { "Batch number": batchId });
    await fill(dairy.getByRole("group", { name: "Milk loaded onto truck" }), { "Note to them (optional)": "By six, please" });
    await press(dairy, "Sign and open the batch");
    await expect(dairy.getByText("You sign last.")).toBeVisible();
  }

  await open(farm, "/");
  await expect(farm.getByText("By six, please")).toHaveCount(2);
  await signTask(farm, "LOT-2026-01", MILK);
  await heading(farm, "Signed and recorded");
  await signTask(grower, "LOT-2026-01", { "Mint loaded": "12,5" });
  await heading(grower, "Signed and recorded");
  for (const [licence, values] of [["Milk delivered", { "Volume delivered": "1195" }], ["Mint delivered", { "Weight delivered": "12.5" }]]) {
    await fill(haulier, { "Licence in use": `Halloumi · ${licence}` });
    await signTask(haulier, "LOT-2026-01", values);
    await heading(haulier, "Signed and recorded");
  }
  await signTask(dairy, "LOT-2026-01", { "Expiry date": "2099-06-30", Sheep: "35", Goat: "45", Cow: "20" });
  await expect(dairy.getByRole("img", { name: "QR code of this batch" })).toBeVisible();

  const phone = await profile();
  await phone.goto(readQrCode(await dairy.screenshot()));
  await verdict(phone, "verified");
  for (const fact of ["LOT-2026-01", "Made by Carob Dairy", "Hill Farm", "1,200 L", "12.5 kg", "30 June 2099"]) {
    await expect(phone.getByRole("main")).toContainText(fact);
  }
  await expect(phone.locator(".share")).toHaveText(["Goat 45%", "Sheep 35%", "Cow 20%"]);

  await open(admin, "/portal/businesses");
  await follow(admin, "Hill Farm");
  await follow(admin, "Revoke");
  await fill(admin, { Reason: "Failed inspection" });
  await press(admin, "Continue");
  await press(admin, "Yes, revoke");
  await expect(admin.getByText("The licence of Hill Farm is revoked.")).toBeVisible();

  await phone.reload();
  await verdict(phone, "caution");
  await expect(phone.locator("[data-verdict]")).toContainText("The licence of Hill Farm was revoked");
  await inspect(phone, "page-caution");

  await signTask(farm, "LOT-2026-02", MILK);
  await expect(farm.getByRole("alert")).toContainText("The licence has been revoked.");
  await expect(farm.getByLabel("Milk loaded")).toHaveValue("1200");
});
