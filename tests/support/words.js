// The English templates in the source, and their translations.

import { readFileSync, readdirSync } from "node:fs";

const root = new URL("../../", import.meta.url);
const read = (path) => readFileSync(new URL(path, root), "utf8");
const files = (folder) => readdirSync(new URL(folder, root), { recursive: true }).map((name) => `${folder}/${name}`).sort();

export const translations = (part, language) => (language === "en" ? {} : JSON.parse(read(`public/words/${part}.${language}.json`)));

function templatesIn(...folders) {
  const string = String.raw`("(?:[^"\\]|\\.)*")`;
  const sources = folders.flatMap(files).filter((path) => path.endsWith(".rs") && !/\/tests[/.]/.test(path));
  return sources.flatMap((path) => {
    const source = read(path).split(/#\[cfg\(test\)\]\s*mod tests \{/)[0].replace(/^\s*\/\/.*$/gm, "");
    const errors = (source.match(/errors! \{$.*?^\}/gms) ?? []).join("\n");
    const found = [...source.matchAll(new RegExp(String.raw`\bt(?:ext)?!\(\s*${string}`, "g")), ...errors.matchAll(new RegExp(`=> ${string}`, "g"))];
    return found.map(([, template]) => JSON.parse(template));
  });
}

function builtInLabels() {
  const labels = [];
  const collect = (key, value) => {
    if (key === "label") labels.push(value);
    if (key === "options") labels.push(...value.map((option) => option[0].toUpperCase() + option.slice(1)));
    return value;
  };
  files("server-fns/products").forEach((path) => JSON.parse(read(path), collect));
  return labels;
}

/** What each file of translations must have. The app loads both. */
export function templates() {
  const months = Array.from({ length: 12 }, (_, month) => new Date(2026, month).toLocaleString("en", { month: "long" }));
  const page = new Set([...templatesIn("verifier/src", "verifier/page/src"), ...builtInLabels(), ...months]);
  return { page: [...page], app: [...new Set(templatesIn("app/src", "server-fns/src"))].filter((template) => !page.has(template)) };
}
