// Editing a product's rules, and the form that applies them.

import { readFile } from "node:fs/promises";
import { admin, business, call } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { field, fill, follow, licensedWallet, open, press, sees, signIn, signTask } from "./support/people.js";
import { DESK, expect, test } from "./support/test.js";

const group = (scope, name) => scope.getByRole("group", { name, exact: true });

test("two admins each add a rule, one of them a fixed limit, and both are kept", async ({ server, profile }) => {
  const [one, other] = [await profile({ viewport: DESK }), await profile({ viewport: DESK })];
  for (const portal of [one, other]) {
    await signIn(portal, server);
    await open(portal, "/portal/products");
    await follow(portal, "Koumantaria");
    await sees(portal, "Tolerance: 2%");
    await follow(portal, "Edit the rules");
    await press(portal, "Add a rule");
  }
  await fill(group(one, "Rule 7"), { "What shoppers read": "Small lots only", "Kind of rule": "One quantity has a fixed limit" });
  await fill(group(one, "Rule 7"), { "This quantity": "Wine bottled (L) · Wine bottled", "At most": "1,500" });
  await press(one, "Save the rules");
  await sees(one, "could be 1500 or 1,5");
  await inspect(one, "rules-fixed-limit");
  await fill(group(one, "Rule 7"), { "At most": "1500" });
  await press(one, "Save the rules");
  await sees(one, "At most 1,500 L");

  const harvest = "Harvest date · Grapes harvested";
  await fill(group(other, "Rule 7"), { "What shoppers read": "Aged first", "Kind of rule": "One date is before another", "Earlier date": harvest, "Later date": harvest });
  await press(other, "Save the rules");
  await sees(other, "A detail cannot be compared with itself.");
  await fill(group(other, "Rule 7"), { "Later date": "Bottling date · Wine bottled" });
  await press(other, "Save the rules");
  for (const words of ["Saved.", "Small lots only", "Aged first"]) await sees(other, words);
  await inspect(other, "product-rules");
});

test("a maker is asked about a doubtful number and year, and keeps its batch to itself unless it names others", async ({ server, profile }) => {
  const { events } = JSON.parse(await readFile(new URL("../server-fns/service/products/curd.json", import.meta.url)));
  await admin(server, "/newProduct", { productName: "Curd", requiredEvents: ["curd_made"], lastInChainEvent: "curd_made", eventsDetails: events.slice(1) });
  await admin(server, "/productRules", { productName: "Curd", rules: [], output: "curd-weight" }, "PUT");
  const [maker, dairy] = [await profile(), await business(server, "Carob Dairy", "halloumi_produced")];
  const did = await licensedWallet(maker, server, "Village Creamery", ["curd_made"], { productName: "Curd" });
  const stock = async (producer) => (await call(`${server.url}/stock?actordid=${producer}`)).map(({ batchId, quantity }) => `${batchId} ${quantity}`);
  for (const id of ["CURD-0001", "CURD-0002"]) {
    await open(maker, "/wallet/new-batch");
    await fill(maker, { "Batch number": id });
    await press(maker, "Sign and open the batch");
    await expect(field(maker, "Weight made")).toBeVisible();
  }

  await signTask(maker, "CURD-0001", { "Production date": "1926-03-04", "Weight made": "12,500" });
  await sees(maker, "“12,500” could be 12500 or 12,5. Type the one that you mean.");
  await sees(maker, "more than 25 years from today");
  await inspect(maker, "task-doubtful");
  await fill(maker, { "Production date": `${new Date().getFullYear() - 10}-03-04`, "Weight made": "12,5" });
  await press(maker, "Sign and send");
  await sees(maker, "If it is right, sign again.");
  await press(maker, "Sign and send");
  await sees(maker, "The batch is complete");
  await signTask(maker, "CURD-0002", { "Weight made": "40", "Who else may use this batch (optional)": "Carob Dairy" });
  await sees(maker, "The batch is complete");
  expect([await stock(did), await stock(dairy.did)]).toEqual([["CURD-0002 40", "CURD-0001 12.5"], ["CURD-0002 40"]]);
});
