// `make bench`: prints each ratio of docs/performance.md as a row of its table.

import { country } from "./country.js";
import { DATABASES, Bench } from "./deployment.js";
import { events } from "./events.js";
import { fabric } from "./fabric.js";
import { floods } from "./floods.js";
import { growth } from "./growth.js";
import { phone } from "./phone.js";
import { proofs } from "./proofs.js";
import { register } from "./register.js";
import { scans } from "./scans.js";
import { year } from "./year.js";

const PARTS = { events, scans, growth, floods, phone, proofs, register, year, country, fabric };

const reporter = (database) => (measure, [own, baseline], { least, most }) => {
  const [ratio, number] = [own / baseline, (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 })];
  const target = least ? `at least ${least}` : `at most ${most}`;
  const isMet = least ? ratio >= least : ratio <= most;
  console.log(`| ${measure} | ${database} | ${number(own)} | ${number(baseline)} | ${number(ratio)} | ${target} | ${isMet ? "met" : "**missed**"} |`);
};

const asked = process.argv.slice(2);
const known = [...Object.keys(PARTS), ...Object.keys(DATABASES)];
if (!asked.every((name) => known.includes(name))) throw new Error(`The parts and databases are: ${known.join(", ")}`);
/** Those that were asked for, or else all. */
const chosen = (all) => Object.entries(all).filter(([name]) => asked.includes(name) || !asked.some((other) => other in all));

console.log("| Measure | Database | Sealmark | Baseline | Ratio | Target | |\n|---|---|--:|--:|--:|---|---|");
for (const [, database] of chosen(DATABASES)) {
  const bench = new Bench(database);
  try {
    for (const [, part] of chosen(PARTS)) await part(bench, reporter(database.name));
  } finally {
    await bench.remove();
  }
}
