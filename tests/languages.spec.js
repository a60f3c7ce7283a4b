// English, Greek and Turkish: the files of translations, and what people see.

import { halloumiChain } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { fill, heading, open, press, sees, verdict } from "./support/people.js";
import { expect, test } from "./support/test.js";
import { templates, translations } from "./support/words.js";

test("every template is translated with the same gaps, and no translation is left over", () => {
  const gaps = (text) => (text.match(/\{\w+\}/g) ?? []).sort();
  for (const [part, wanted] of Object.entries(templates())) {
    expect(wanted.length).toBeGreaterThan(20);
    for (const language of ["el", "tr"]) {
      const known = translations(part, language);
      const faults = {
        missing: wanted.filter((template) => !known[template]),
        unused: Object.keys(known).filter((template) => !wanted.includes(template)),
        otherGaps: Object.keys(known).filter((template) => `${gaps(template)}` !== `${gaps(known[template])}`),
      };
      expect.soft(faults, `${part}.${language}.json`).toEqual({ missing: [], unused: [], otherGaps: [] });
    }
  }
});

test("the consumer page is in the browser's language, with or without scripts, and offers the others", async ({ server, profile }) => {
  const { link } = await (await halloumiChain(server)).finish("LOT-0001");
  for (const javaScriptEnabled of [false, true]) {
    const phone = await profile({ locale: "el-CY", javaScriptEnabled });
    await phone.goto(link);
    for (const [language, facts, next] of [["el", ["Χαλλούμι", "1.195 L", "12,5 kg", "4 Μαρτίου 2026"], "Türkçe"], ["tr", ["Hellim", "%45", "4 Mart 2026"], "English"]]) {
      await verdict(phone, javaScriptEnabled ? "verified" : "checking");
      await expect(phone.locator("html")).toHaveAttribute("lang", language);
      for (const fact of facts) await expect(phone.getByRole("main")).toContainText(fact);
      if (javaScriptEnabled) await inspect(phone, `page-${language}`);
      await phone.getByRole("link", { name: next }).click();
    }
    await expect(phone.getByRole("main")).toContainText("1,195 L");
  }
});

test("a number is read as the chosen language writes it, and the choice lasts", async ({ serve, profile }) => {
  const [server, page] = [await serve({ command: "demo" }), await profile()];
  await page.goto(server.url);
  await page.getByRole("button", { name: /^Farm/ }).click();
  await open(page, "/wallet/language");
  await press(page, "Ελληνικά");
  await expect(page.locator("html")).toHaveAttribute("lang", "el");
  page.language = "el";
  await open(page, "/");
  await page.locator("main a.row").click();
  await fill(page, { Sheep: true, "Milk loaded": "1.200,0" });
  await press(page, "Sign and send");
  await heading(page, "Signed and recorded");
  const [batch] = await (await fetch(`${server.url}/pendingBatches?productName=HALLOUMI`)).json();
  expect(batch.completedEvents[0].eventDetails).toMatchObject({ "milk-volume": 1200, "milk-type": "sheep" });
  await page.reload();
  await heading(page, "Unlock your wallet");
});

test("a failed check gives its cause in the shopper's language", async ({ server, profile }) => {
  const chain = await halloumiChain(server);
  const [{ link }, other, phone] = [await chain.finish("LOT-0001"), await chain.finish("LOT-0002"), await profile({ locale: "tr" })];
  await phone.route("**/bundle?*", (route) => route.continue({ url: `${server.url}/bundle?id=${other.documentId}` }));
  await phone.goto(link);
  await sees(phone, "These records are for something other than what was asked for.");
});
