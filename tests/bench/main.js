// `make bench`: prints each ratio of docs/performance.md as a row of its table.

import { startServer } from "../support/server.js";
import { events } from "./events.js";
import { growth } from "./growth.js";
import { scans } from "./scans.js";

const PARTS = { events, scans, growth };

function report(measure, [own, baseline], { least, most }) {
  const [ratio, number] = [own / baseline, (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 })];
  const target = least ? `at least ${least}` : `at most ${most}`;
  const isMet = least ? ratio >= least : ratio <= most;
  console.log(`| ${measure} | ${number(own)} | ${number(baseline)} | ${ratio.toFixed(2)} | ${target} | ${isMet ? "met" : "**missed**"} |`);
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!wanted.every((name) => name in PARTS)) throw new Error(`The parts are: ${Object.keys(PARTS).join(", ")}`);
console.log("| Measure | Sealmark | Baseline | Ratio | Target | |\n|---|--:|--:|--:|---|---|");
for (const name of wanted) {
  const servers = [];
  const serve = async (options) => servers[servers.push(await startServer(options)) - 1];
  await PARTS[name](serve, report).finally(() => Promise.all(servers.map((server) => server.remove())));
}
