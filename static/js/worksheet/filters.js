// Which rows are shown: the search, the branch and the filter. The address holds them.
import { findings } from "./findings.js";
import { quickFold, real, server, sheet, tell, wordsOf } from "./state.js";
import { actionsOf, levelsOf, ownRating, priorityOf } from "./values.js";

const NOT_TEXT = ["parent", "proposal", "where", "cause_type"];
const query = new URLSearchParams(location.search);
export const filters = Object.fromEntries(["search", "item", "branch", "show"].map((n) => [n, query.get(n) ?? ""]));
export const isFiltered = () => Object.values(filters).some(Boolean);

/** What was typed in since the filters last changed. It stays in view, whether it still matches or not. */
let kept = new Set();
export const keepInView = (key) => key && kept.add(key);

export function setFilters(changes) {
  Object.assign(filters, changes);
  kept = new Set();
  const url = new URL(location.pathname, location.href);
  for (const [name, value] of Object.entries(filters)) if (value) url.searchParams.set(name, value);
  try {
    history.replaceState(null, "", url);
  } catch {
    // Safari allows only so many a minute.
  }
  tell("change", { filtered: true });
}

const folded = new WeakMap();
function searchText(node) {
  if (!node) return "";
  if (!folded.has(node)) {
    const fields = Object.keys(node).filter((field) => typeof node[field] === "string" && !NOT_TEXT.includes(field));
    folded.set(node, quickFold(fields.map((field) => node[field]).join(" ")));
  }
  return folded.get(node);
}

/** Ahead of the first letter, which would otherwise wait for it. */
export const prepareSearch = () => server.nodes.forEach(searchText);

const changed = (key, factor) => ownRating(key, factor).note === "changed";
const effectsOf = (node) => sheet.model.effectsOf(node.parent);
const TESTS = {
  high: (row) => priorityOf(row) === "H",
  medium: (row) => ["H", "M"].includes(priorityOf(row)),
  unrated: (row) => !levelsOf(row),
  changed: (row, node) =>
    changed(row, "occurrence") || changed(row, "detection") || effectsOf(node).some((key) => changed(key, "severity")),
  "no-action": (row) => actionsOf(row).every((action) => action.dropped),
  findings: (row) => findings.rows.has(row),
  "no-saving": (row, node) => !node.saving,
  proposed: (row, node) => node.proposal || effectsOf(node).some((key) => sheet.model.get(key).proposal),
};

/** A test for the ends of the tree: rows, and parts with nothing under them. Null if all pass. */
export function leafTest() {
  if (!isFiltered()) return null;
  const { model } = sheet;
  const [words, test, branch] = [wordsOf(filters.search), TESTS[filters.show], real(filters.branch)];
  const staying = new Set([...kept].map(real));
  const contexts = new Map();

  /** The item of a node, and the words that neither it nor anything above it holds. */
  function contextOf(key) {
    const node = model.get(key);
    if (!node?.parent) return { item: "", missing: words };
    if (contexts.has(key)) return contexts.get(key);
    const above = contextOf(node.parent);
    const texts = [searchText(node), ...(node.effects ?? []).map((effect) => searchText(model.get(effect)))];
    for (const id of server.links.get(key) ?? []) texts.push(searchText(server.actions.get(`${id}`)));
    const missing = above.missing.filter((word) => !texts.some((text) => text.includes(word)));
    const context = { item: key[0] === "e" ? node.name : above.item, missing };
    if (key[0] !== "r") contexts.set(key, context);
    return context;
  }

  return (key) => {
    const node = model.get(key);
    if (node.draft || staying.has(key)) return true;
    if (branch && !model.isUnder(key, branch)) return false;
    if (test && !(key[0] === "r" && test(key, node))) return false;
    const { item, missing } = contextOf(key);
    return !missing.length && (!filters.item || item === filters.item);
  };
}
