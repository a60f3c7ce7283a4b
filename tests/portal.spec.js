// What admins and inspectors do.

import { Secret, TOTP, URI } from "otpauth";
import { halloumiChain, issue } from "./support/jose-client.js";
import { inspect, readQrCode } from "./support/looks.js";
import { choosePicture, createWallet, field, fill, follow, heading, issueInPortal, licensedWallet, open, press, redeem, removeRow, rows, sees, signIn, signTask, verdict } from "./support/people.js";
import { DESK, expect, test } from "./support/test.js";

const MILK = "milk_loaded_to_track";
const group = (scope, name) => scope.getByRole("group", { name, exact: true });
const pin = (page) => page.locator(".pin code").textContent();

test("an admin defines a product, and a batch of it reaches a verified consumer page", async ({ server, profile }) => {
  test.slow();
  const admin = await profile({ viewport: DESK });
  await signIn(admin, server);
  await open(admin, "/portal/products");
  await follow(admin, "New product");
  await fill(admin, { "Product name": "halloumi" });
  await sees(admin, "There is already a product called “HALLOUMI”.");
  await press(admin, "Add a step");
  for (const [index, step] of ["Hives opened", "A mistake", "Honey jarred"].entries()) await fill(group(admin, `Step ${index + 1}`), { "What is done": step });
  await removeRow(group(admin, "Step 2").getByRole("button", { name: "Remove", exact: true }));
  await fill(admin, { "Product name": "Thyme Honey", "Last in chain": "Honey jarred" });
  await press(admin, "Create the product");

  const details = {
    "Hives opened": [{ Label: "Comb weight", Type: "Quantity", Unit: "kg" }, { Label: "Hillside", Type: "One of a list", Options: "north\nsouth" }, { Label: "Keeper's note" }],
    "Honey jarred": [{ Label: "Best before", Type: "Date" }, { Label: "Pollen", Type: "Percentages", Options: "thyme\ncitrus" }],
  };
  for (const [step, list] of Object.entries(details)) {
    for (const [index, values] of list.entries()) {
      await press(group(admin, step), "Add a detail");
      await fill(group(group(admin, step), `Detail ${index + 1}`), values);
    }
  }
  await press(admin, "Save the details");
  await sees(admin, "Quantity: kg");

  const [keeper, packer] = [await profile(), await profile()];
  for (const [page, Step, name] of [[keeper, "Hives opened", "Akamas Hives"], [packer, "Honey jarred", "Paphos Packers"]]) {
    await redeem(page, await issueInPortal(admin, { Product: "Thyme Honey", Step, "Wallet address (DID)": await createWallet(page, server), "Legal name": name }));
  }
  await open(packer, "/wallet/new-batch");
  await fill(packer, { "Batch number": "HONEY-001" });
  await press(packer, "Sign and open the batch");
  await sees(packer, "You sign last.");
  await signTask(keeper, "HONEY-001", { "Comb weight": "42,5", South: true, "Keeper's note": "Calm bees" });
  await heading(keeper, "Signed and recorded");
  await signTask(packer, "HONEY-001", { "Best before": "2099-05-01", Thyme: "70", Citrus: "30" });
  const link = readQrCode(await packer.locator(".qr").screenshot());

  await open(admin, "/portal/products");
  await follow(admin, "Thyme Honey");
  await press(admin, "Delete this product");
  await press(admin, "Yes, delete");
  await expect(admin.locator("main a.row")).toHaveCount(3);
  const phone = await profile();
  await phone.goto(link);
  await verdict(phone, "verified");
  for (const fact of ["Thyme Honey", "Akamas Hives", "42.5 kg", "South", "Calm bees", "1 May 2099", "Thyme 70%"]) await expect(phone.getByRole("main")).toContainText(fact);
});

test("the home page leads to a fresh PIN and to a renewal, and then all is in order", async ({ server, profile }) => {
  const [admin, farm] = [await profile(), await profile()];
  const did = await createWallet(farm, server);
  const lost = await issue(server, did, "Hill Farm", MILK, { validUntil: new Date(Date.now() + 9e8).toISOString() });
  await signIn(admin, server);
  await heading(admin, "Licences not collected");
  await follow(admin, "Hill Farm");
  await press(admin, "Make a new PIN");
  const fresh = await pin(admin);
  await fill(farm, { PIN: lost });
  await press(farm, "Get my licence");
  await sees(farm, "That PIN is not right.");
  await redeem(farm, fresh);
  await sees(farm, "expires on");

  await open(admin, "/portal");
  await sees(admin, "Licences about to expire: 1.");
  await follow(admin, "See to them");
  await press(admin, "Select all");
  await press(admin, "Renew");
  await press(admin, "Renew the licences");
  await sees(admin, "Licences renewed: 1.");
  await open(admin, "/portal");
  await heading(admin, "All is in order");
  await open(farm, "/");
  await press(farm, "Refresh");
  await expect(farm.getByText("expires on")).toHaveCount(0);
});

test("a wallet's address is scanned into a licence", async ({ server, profile }) => {
  const [admin, farm] = [await profile(), await profile()];
  const did = await createWallet(farm, server);
  await signIn(admin, server);
  await open(admin, "/portal/issue");
  await choosePicture(admin, await farm.locator(".qr").screenshot());
  await expect(field(admin, "Wallet address (DID)")).toHaveValue(did);
});

test("batches are found by number or by name, and the back button keeps the search", async ({ server, profile }) => {
  const [admin, chain] = [await profile(), await halloumiChain(server, { names: ["Φάρμα Πέτρος", "Herbs", "Tanker", "Van", "Dairy"] })];
  for (const id of ["LOT-50%-A", "LOT-5000-B"]) await chain.open(id);
  await signIn(admin, server);
  await open(admin, "/portal/in-progress");
  for (const [Search, count] of [["πετροσ", 2], ["nobody", 0], ["50%", 1]]) {
    await fill(admin, { Search });
    await expect(rows(admin)).toHaveCount(count);
  }
  await follow(admin, "LOT-50%-A");
  await sees(admin, "Waiting for Φάρμα Πέτρος");
  await admin.goBack();
  await expect(field(admin, "Search")).toHaveValue("50%");
});

test("an inspector's account needs an authenticator where one is required, and checks a licence", async ({ serve, profile }) => {
  const server = await serve();
  const [admin, inspector, farm] = [await profile(), await profile(), await profile()];
  await licensedWallet(farm, server, "Hill Farm", [MILK]);
  await signIn(admin, server);
  await open(admin, "/portal/accounts");
  await follow(admin, "Add an account");
  const account = { user: "Field Office", password: "a long password" };
  await fill(admin, { "User name": account.user, "New password": account.password, "Type it again": account.password });
  await press(admin, "Add the account");
  await sees(admin, "Saved.");
  await server.stop();
  await server.start("--require-second-factor");

  await signIn(inspector, server, account);
  const app = URI.parse(readQrCode(await inspector.locator(".qr").screenshot()));
  expect(new TOTP({ secret: Secret.fromBase32(await inspector.locator("code").textContent()) }).secret.hex).toBe(app.secret.hex);
  await inspect(inspector, "must-enrol");
  await fill(inspector, { Code: app.generate() });
  await press(inspector, "Turn it on");
  await heading(inspector, "Needs attention");
  await press(inspector, "Sign out");
  await signIn(inspector, server, account);
  await fill(inspector, { Code: app.generate({ timestamp: Date.now() + 30_000 }) });
  await press(inspector, "Sign in");
  await heading(inspector, "Needs attention");
  await expect(inspector.locator('a[href$="/issue"], a[href$="/accounts"]')).toHaveCount(0);

  await open(inspector, "/portal/check");
  for (const [answer, result] of [["Do not show it", "They declined"], ["Show my licence", "This licence is active"]]) {
    await open(farm, "/wallet/scan");
    await choosePicture(farm, await inspector.locator(".qr").screenshot());
    await press(farm, answer);
    await sees(inspector, result);
    await press(inspector, "Check another");
  }
});
