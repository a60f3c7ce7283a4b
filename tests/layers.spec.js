// Imports point one way.

import { readFileSync, readdirSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import { circleIn, importsIn } from "./support/imports.js";
import { run } from "./support/server.js";
import { expect, test } from "./support/test.js";

const importsOf = (crate) => importsIn(new URL(`../${crate}/src`, import.meta.url));

/** Lowest first. */
const SERVER = ["client", "system", "store", "service", "tools", "fabric", "server"].map((crate) => `server-fns/${crate}`);
const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");

for (const crate of ["verifier", "verifier/page", "app", ...SERVER]) {
  test(`no modules of ${crate} import one another in a circle`, () => {
    expect(importsOf(crate).size).toBeGreaterThan(3);
    expect(circleIn(importsOf(crate))).toBeUndefined();
  });
}

test("the service's modules import only those that are listed before them", () => {
  const order = [...read("server-fns/service/src/lib.rs").matchAll(/\bmod (\w+);/g)].map(([, name]) => name);
  const upward = [...importsOf("server-fns/service")].flatMap(([module, others]) => [...others].filter((other) => order.indexOf(other) > order.indexOf(module)).map((other) => `${module} → ${other}`));
  expect(upward).toEqual([]);
});

test("no crate depends on what its layer must not know", () => {
  const forbidden = { client: /tokio|sqlx|axum/, system: /sqlx|axum/, store: /axum|^http|hyper/, service: /axum|^http|hyper|sqlx/, tools: /sealmark-(store|service)/, fabric: /sealmark-(store|service)/ };
  for (const [crate, names] of Object.entries(forbidden)) {
    const dependencies = read(`server-fns/${crate}/Cargo.toml`).split("\n[dependencies]\n")[1].split("\n[")[0].match(/^[\w-]+/gm);
    expect(dependencies.filter((name) => names.test(name)), crate).toEqual([]);
  }
});

test("a build without Fabric has no gRPC", async () => {
  const crates = async (...flags) => (await run("cargo", "tree", "--locked", "--prefix", "none", "--edges", "normal", "-p", "sealmark", ...flags)).stdout.match(/^(tonic|prost|h2) /gm);
  expect([await crates(), await crates("--features", "fabric")]).toEqual([null, expect.arrayContaining(["tonic ", "prost ", "h2 "])]);
});

test("at most 15 files name the whole server", () => {
  const files = readdirSync(new URL("../server-fns", import.meta.url), { recursive: true }).filter((file) => file.endsWith(".rs"));
  const naming = files.filter((file) => /\bServer\b/.test(read(`server-fns/${file}`)));
  expect(naming).toContain("server/src/state.rs");
  expect(naming.length, naming.join(" ")).toBeLessThanOrEqual(15);
});

test("the app's components know no session, and its sessions no screen", () => {
  const [imports, platform] = [importsOf("app"), ["api", "browser", "failure", "json", "language", "retry", "site"]];
  const above = (module) => [...imports.get(module)].filter((other) => !platform.includes(other));
  expect([...platform, "ui", "session"].flatMap(above)).toEqual(["ui"]);
});

test("a circle is found through nested imports, `super` and a re-export", async () => {
  const folder = test.info().outputPath("src");
  await mkdir(`${folder}/b`, { recursive: true });
  const files = { "lib.rs": "pub use c::Thing;", "a.rs": "use crate::{b::{self, One as Two}, d};", "b/mod.rs": "", "b/inner.rs": "fn f(_: super::super::Thing) {}", "c.rs": "use super::a::X;", "d.rs": "// crate::a" };
  for (const [name, source] of Object.entries(files)) await writeFile(`${folder}/${name}`, source);
  expect(circleIn(importsIn(pathToFileURL(folder)))).toEqual(["a", "b", "c", "a"]);
});
