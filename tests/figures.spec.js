// The ministry's figures for the demo's month, against sums that are made here from the logged statements.

import { readSheet } from "read-excel-file/node";
import { admin } from "./support/jose-client.js";
import { inspect } from "./support/looks.js";
import { demoWallet, fill, follow, heading, open, rows, sees, signIn } from "./support/people.js";
import { DESK, expect, test } from "./support/test.js";

/** From docs/supply.md: litres from one head in a day, and kilos from one litre. */
const CEILINGS = { sheep: { sheep: 3 }, goat: { goat: 4 }, cow: { cow: 45 }, sheep_goat: { sheep: 3, goat: 4 } };
const YIELDS = { sheep: 0.25, goat: 0.14, sheep_goat: 0.2, cow: 0.13 };
const KINDS = { Sheep: "sheep", Goat: "goat", "Sheep and goat": "sheep_goat", Cow: "cow", "In doubt": "doubtful" };

const sum = (values) => values.reduce((all, value) => all + value, 0);
const add = (mix, other, factor) => Object.entries(other).forEach(([kind, amount]) => (mix[kind] = (mix[kind] ?? 0) + amount * factor));
const whole = (mix) => sum(Object.values(mix));

async function* statements(server) {
  for (let start = 0, page; (page = await admin(server, `/log/confidential?start=${start}&limit=256`)).length; start = page.at(-1).index + 1) yield* page;
}

/** One line for each reception, pickup and finished batch: `{month, district, producer, amounts}`. */
async function replay(server) {
  const businesses = Object.fromEntries((await admin(server, "/businesses?limit=1000")).map((one) => [one.businessId, one]));
  const [lines, rounds, stores, vats, producers] = [[], {}, {}, {}, {}];
  const line = (date, id, amounts) => lines.push({ month: date.slice(0, 7), district: businesses[id].district, producer: id, name: businesses[id].legalName, amounts });
  for await (const { entry, part, register } of statements(server)) {
    const { record, action, statement } = entry.content.statement ?? {};
    const store = (name) => (stores[`${register.signer} ${name}`] ??= {});
    if (action === "round") {
      const mix = {};
      producers[register.parties[part.to].number] = part.to;
      for (const { businessId, kind, quantity } of part.pickups) {
        const most = CEILINGS[kind] ? sum(Object.entries(CEILINGS[kind]).map(([animal, litres]) => litres * businesses[businessId].holdings[animal])) : quantity;
        add(mix, { [kind]: Math.min(quantity, most), ...(quantity > most && { doubtful: quantity - most }) }, 1);
        if (statement.material === "MILK") line(statement.date, businessId, { picked: quantity });
      }
      rounds[record.id] = { ...statement, to: part.to, mix };
    } else if (action === "receive") {
      const { material, date, to, mix } = rounds[statement.round];
      for (const { store: name, quantity } of part.into) {
        add(store(name), mix, quantity / whole(mix));
        line(date, to, Object.fromEntries(Object.entries(mix).map(([kind, amount]) => [`${material} ${kind}`, (amount * quantity) / whole(mix)])));
      }
    } else if (action === "store") {
      add(store(part.store), store(part.store), -1);
    } else if (action === "opened") {
      const milk = {};
      for (const { material, store: name, quantity } of part.draws) {
        const share = quantity / whole(store(name));
        if (material === "MILK") add(milk, store(name), share);
        add(store(name), store(name), -share);
      }
      vats[record.id] = { product: statement.productName, milk };
    } else if (action === "event") {
      const { product, milk } = vats[record.id];
      const most = sum(Object.entries(YIELDS).map(([kind, kilos]) => kilos * (milk[kind] ?? 0)));
      line(statement.eventDetails["production-date"], producers[register.signer], { [product]: Object.values(part.eventDetails)[0], drawn: whole(milk), most, limited: (milk.cow ?? 0) + (milk.doubtful ?? 0) });
    }
  }
  return lines;
}

/** The sums for each value of `by`, among the lines that have an amount whose name is `wanted`. */
function grouped(lines, by, wanted) {
  const groups = {};
  for (const line of lines.filter(({ amounts }) => Object.keys(amounts).some((name) => wanted.test(name)))) add((groups[line[by]] ??= {}), line.amounts, 1);
  return groups;
}

const near = (value, digits) => (typeof value === "number" ? expect.closeTo(value, digits) : Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, near(inner, digits)])));

test("each figure of the demo's month is the sum of its statements, and only the dairy that makes too much stands out", async ({ serve, profile }) => {
  const server = await serve({ command: "demo" });
  const lines = await replay(server);
  for (const by of ["month", "district", "producer"]) {
    const flat = ({ received, made }) => ({ ...made, ...Object.fromEntries(Object.entries(received).flatMap(([material, mix]) => Object.entries(mix).map(([kind, amount]) => [`${material} ${kind}`, amount]))) });
    const own = Object.entries(grouped(lines, by, /^[A-Z]/)).map(([key, amounts]) => [key, Object.fromEntries(Object.entries(amounts).filter(([name]) => /^[A-Z]/.test(name)))]);
    expect(Object.fromEntries((await admin(server, `/statistics?by=${by}`)).map((row) => [row.key, flat(row)])), by).toEqual(near(Object.fromEntries(own), 2));
  }
  const alerts = (await admin(server, "/alerts")).filter(({ kind }) => kind === "yield");
  expect([...new Set(alerts.map(({ name }) => name))]).toEqual(["Mesaoria Cheese Works"]);

  const page = await profile({ viewport: DESK });
  await signIn(page, server);
  await sees(page, "of the most that the goods received can yield.");
  await inspect(page, "figures-home");
  const monthOf = (label) => new Date(`15 ${label}`).toISOString().slice(0, 7);
  const chart = (title) => page.locator(".chart", { has: page.getByRole("heading", { name: title }) });
  async function holds(title, by, wanted, columns) {
    await chart(title).getByText("The table", { exact: true }).click();
    await expect(chart(title).locator("table")).toBeVisible();
    const shown = await chart(title).locator("tr").evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
    const [download] = await Promise.all([page.waitForEvent("download"), chart(title).getByRole("button", { name: "Export a spreadsheet" }).click()]);
    for (const [[, ...headings], ...body] of [shown, await readSheet(await download.path())]) {
      const found = body.map(([label, ...cells]) => [by === "month" ? monthOf(label) : label, cells.map((cell) => Number(`${cell}`.replaceAll(",", "")))]);
      const own = Object.entries(grouped(lines, by, wanted)).map(([key, amounts]) => [key, columns(amounts, headings).map((value) => expect.closeTo(value, 1))]);
      expect(Object.fromEntries(found), title).toEqual(Object.fromEntries(own));
    }
  }
  // On its first day a month has only that morning's milk, and no cheese yet.
  const [litresOf, cheese] = [(amounts, kind) => amounts[`MILK ${kind}`] ?? 0, (amounts) => amounts.HALLOUMI_PDO ?? 0];
  const milk = (amounts, headings) => {
    const litres = headings.slice(0, -2).map((name) => litresOf(amounts, KINDS[name.replace(" (L)", "")]));
    return [...litres, sum(litres), cheese(amounts)];
  };
  const DAIRIES = /^(MILK|HALLOUMI_PDO)/;
  await holds("Milk received, by month", "month", DAIRIES, milk);
  await holds("out, by district", "district", DAIRIES, milk);
  await holds("out, by producer", "name", DAIRIES, milk);
  await holds("made, by month", "month", DAIRIES, (amounts) => [cheese(amounts), sum(Object.entries(YIELDS).map(([kind, kilos]) => kilos * litresOf(amounts, kind)))]);
  await holds("Where it came from", "district", /^picked/, ({ picked }) => [picked]);
  await holds("Yield", "name", DAIRIES, ({ drawn, most, HALLOUMI_PDO: made }) => [drawn, made, (100 * made) / drawn, (100 * made) / most]);
  await holds("Share of the limited kind", "name", DAIRIES, ({ drawn, limited }) => [(100 * limited) / drawn, 50]);
  const farms = (month) => new Set(lines.filter((line) => line.month === month && line.amounts.picked).map(({ producer }) => producer)).size;
  await expect(chart("Farms that delivered").locator(".bars strong")).toHaveText(Object.keys(grouped(lines, "month", /^picked/)).map((month) => new RegExp(` of ${farms(month)}$`)));
  await inspect(page, "figures-tables");
  await expect(page.locator(".bars li").filter({ hasText: "Stands out" }).locator(".name")).toHaveText(["Mesaoria Cheese Works"]);
  await chart("Yield").locator(".bars").getByRole("link", { name: /Mesaoria/ }).click();
  await expect(rows(page)).toHaveText(Array(6).fill(/Mesaoria/));
  await page.goBack();
  await fill(page, { Product: "Olive oil" });
  await page.reload();
  await heading(page, "Olive oil made, by month");

  const greek = await profile({ locale: "el-CY" });
  await signIn(greek, server);
  await open(greek, "/portal/figures");
  await heading(greek, "Where it came from");
  await inspect(greek, "figures");
  const dairy = await profile({ locale: "tr-CY" });
  await dairy.goto(server.url);
  await demoWallet(dairy, "Cheesemaker");
  await follow(dairy, "Our figures");
  await heading(dairy, "Yield");
  await expect(dairy.getByRole("main")).not.toContainText("Mesaoria");
  await inspect(dairy, "figures-own");
});
