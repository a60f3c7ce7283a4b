// The English templates in the source, and their translations.

import { readFileSync, readdirSync } from "node:fs";

const root = new URL("../../", import.meta.url);
const read = (path) => readFileSync(new URL(path, root), "utf8");
const files = (folder) => readdirSync(new URL(folder, root), { recursive: true }).map((name) => `${folder}/${name}`).sort();

const known = {};
export const translations = (part, language) => (known[`${part}.${language}`] ??= language === "en" ? {} : JSON.parse(read(`public/words/${part}.${language}.json`)));

const SERVER = ["client", "system", "store", "service", "server", "tools"].map((crate) => `server-fns/${crate}/src`);
const ALL = ["verifier/src", "verifier/page/src", "app/src", ...SERVER].flatMap(files).filter((path) => path.endsWith(".rs") && !/\/tests[/.]/.test(path));
/** Rounds and stores, whose words the wallet and the portal both download later. */
const SUPPLY = /^(app\/src\/(supply\/(?!queue)|control\/(?!figures))|verifier\/src\/(supply|materials)|server-fns\/(client|service)\/src\/(supply|control|plain_page)|server-fns\/service\/src\/product\/sourcing)/;
const SOURCES = ALL.filter((path) => !SUPPLY.test(path));
const PAGE = /^verifier\/(page\/src\/(?!labels|served)|src\/(batch\/(assessment|marks|rules|link)|bundle\/replay|licence\/mod|product\/detail))/;
const PORTAL = new RegExp([
  "^app/src/(mode/(portal|desk)|session/(staff|desk|sign_out)|ui/lazy|person|approval|notice|sealed|grant|health|ledger/standing|locker|ui/older|account|product/(details|list|new|rule)|licence/(check|issue|row)|batch/(overview|trace)|ui/repeated|register|table)",
  "^server-fns/client/src/(person|sealed|fhir|health)",
  "^server-fns/service/src/(identity|sheet|alert|outbox/mod|approval|health|locker|sealed|workflow/files|notice|announce|witness|product|licence/|batch/(spreadsheet|trace|overview|gtins)|contact|paging|business/(?!mod)|register/(?!join|own))",
  "^server-fns/server/src/(web/(idempotency|metrics_token)|cast/people|routes/register)",
  "^verifier/page/src/(labels|served)",
  "^verifier/src/(approval|health|locker|private|person|product/(rule|mod)|bundle/verdict|log|licence/status_list)",
].join("|"));
const DESK = new RegExp([
  "^app/src/(ui/lazy|mode/desk|session/(desk|sign_out)|notice|sealed|account/mine|approval/(?!attention|editor|step_form)|person/(?!edit|import|link|list|page|picker))",
  "^server-fns/(client/src/(person|sealed)|server/src/cast/people)",
  "^server-fns/service/src/(approval|sealed|workflow/files|identity/person/(challenge|invite|profile|pins|session|sign_in))",
  "^verifier/src/(approval|person|bundle/verdict|log|licence/status_list)",
].join("|"));
const RECORDS = /^(app\/src\/(grant|locker|health\/(?!audit))|server-fns\/(client|service)\/src\/(fhir|health|locker)|verifier\/src\/(health|locker|private))/;
/** The portal's audit shows these too. */
const TRAIL = /^(app\/src\/(health\/history|ui\/older)|server-fns\/service\/src\/health\/(damage|trail)|verifier\/src\/health\/statement)/;

/** What the desk never shows. */
const TRADE = /^(app\/src\/(batch|chart|control|credential|ledger|licence|product|supply|(mode\/|session\/)?wallet)|server-fns\/(client\/src\/(held|offer|openid4vp)|service\/src\/(batch|business|licence_check|register)|server\/src\/routes\/issuance)|verifier\/src\/(batch|product\/judge|sd_jwt))/;

/** What the portal never shows. */
const NOT_PORTAL = new RegExp([
  "^app/src/((mode/|session/)?wallet|(mode|session)/desk|credential|supply|outside|notice|sealed|browser/passkey|ledger/watch)",
  "^app/src/batch/(actors|attachments|code|correct|details|inputs|lists|manage|new_batch|news|outbox|task|unsent)",
  "^app/src/licence/(join|mine|present|redeem|request|scan)",
  "^app/src/(approval/(apply|holds|open|review|thread|upload)|person/(code|demo|join|profile|recovery|security|sign_in))",
  "^server-fns/(client/src/(held|offer|openid4vp|sealed|vault)|server/src/(cast|demo|routes/issuance))",
  "^server-fns/service/src/(batch/news|register/(join|own)|identity/person/(challenge|profile|pins|session|sign_in))",
].join("|"));

/** What only the portal's later download shows, or only the server writes. */
const SCHEME = new RegExp([
  "^app/src/(register|table|product/(details|list|new|rule)|licence/check|batch/trace)",
  "^server-fns/(service/src/(business|register|licence/(replace|revoke)|batch/(gtins|overview|spreadsheet|trace))|server/src/routes/register)",
].join("|"));

/** What only the wallet's later download shows. */
const EXTRA = /^app\/src\/(batch\/(code|correct|manage|new_batch)|wallet\/others)/;
/** Other issuers' credentials, which are in that download too. */
const HELD = /^(app\/src\/credential|server-fns\/client\/src\/held|verifier\/src\/sd_jwt)/;

export const PARTS = ["page", "app", "trade", "wallet", "extra", "people", "desk", "records", "scheme", "supply", "rest"];

function templatesIn(sources, { withErrors = true } = {}) {
  const string = String.raw`("(?:[^"\\]|\\.)*")`;
  return sources.flatMap((path) => {
    const source = read(path).split(/#\[cfg\(test\)\]\s*mod tests \{/)[0].replace(/^\s*\/\/.*$/gm, "");
    const errors = withErrors ? (source.match(/errors! \{$.*?^\}/gms) ?? []).join("\n") : "";
    const found = [...source.matchAll(new RegExp(String.raw`\bt(?:ext)?!\(\s*${string}`, "g")), ...errors.matchAll(new RegExp(`=> ${string}`, "g"))];
    return found.map(([, template]) => JSON.parse(template));
  });
}

function builtInLabels() {
  const labels = [];
  const collect = (key, value) => {
    if (key === "label") labels.push(value);
    if (key === "conditions") labels.push(...value);
    if (key === "options") labels.push(...value.map((option) => option[0].toUpperCase() + option.slice(1)));
    return value;
  };
  files("server-fns/service/products").forEach((path) => JSON.parse(read(path), collect));
  return labels;
}

/** What each file of translations must have: see `docs/development.md`. */
export function templates() {
  const months = Array.from({ length: 12 }, (_, month) => new Date(2026, month).toLocaleString("en", { month: "long" }));
  const page = new Set([...templatesIn(SOURCES.filter((path) => PAGE.test(path)), { withErrors: false }), ...builtInLabels(), ...months]);
  const app = new Set(templatesIn(SOURCES.filter((path) => !PORTAL.test(path))).filter((template) => !page.has(template)));
  const isNew = (template) => !page.has(template) && !app.has(template);
  const desk = new Set(templatesIn(SOURCES.filter((path) => DESK.test(path) || TRAIL.test(path))).filter(isNew));
  const portal = new Set(templatesIn(SOURCES.filter((path) => !RECORDS.test(path))));
  const ofRecords = templatesIn(SOURCES.filter((path) => RECORDS.test(path))).filter(isNew);
  ofRecords.filter((template) => portal.has(template)).forEach((template) => desk.add(template));
  const records = new Set(ofRecords.filter((template) => !desk.has(template)));
  const rest = [...portal].filter((template) => isNew(template) && !desk.has(template));
  const shared = new Set(templatesIn(SOURCES.filter((path) => !TRADE.test(path) && (!PORTAL.test(path) || [DESK, RECORDS, TRAIL].some((shown) => shown.test(path))))));
  const [everywhere, wallet] = [true, false].map((isShared) => [...app].filter((template) => shared.has(template) === isShared));
  const ofPortal = new Set(templatesIn(SOURCES.filter((path) => !NOT_PORTAL.test(path) && (!RECORDS.test(path) || TRAIL.test(path)))));
  const split = (all) => [true, false].map((isShown) => all.filter((template) => ofPortal.has(template) === isShown));
  const [[trade, walletOnly], [people, deskOnly]] = [split(wallet), split([...desk])];
  const atFirst = new Set(templatesIn(SOURCES.filter((path) => !RECORDS.test(path) && !SCHEME.test(path) && !EXTRA.test(path) && !HELD.test(path))));
  const laterAndFirst = (all) => [false, true].map((isFirst) => all.filter((template) => atFirst.has(template) === isFirst));
  const [[scheme, first], [extra, offline]] = [laterAndFirst(rest), laterAndFirst(walletOnly)];
  // The wallet reads files too, so it needs the sheet reader's words.
  const ofSupply = new Set(templatesIn(ALL.filter((path) => SUPPLY.test(path) || path.startsWith("server-fns/service/src/sheet"))));
  const supply = [...ofSupply].filter((template) => !page.has(template) && !everywhere.includes(template) && !trade.includes(template));
  return { supply, page: [...page], app: everywhere, trade, wallet: offline, extra, people, desk: deskOnly, records: [...records], scheme, rest: first };
}
