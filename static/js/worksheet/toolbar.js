// The controls above the form, and the line below it that tells more about the cursor's cell.
import { isComposing, isExpanded, setAria } from "../dom.js";
import { inBrowser } from "../storage.js";
import { openColumns } from "./column-dialog.js";
import { allColumns, detailColumns, nameOf, partOf, toggleDetails } from "./columns.js";
import { add, undo } from "./commands.js";
import { columnNow, cursor } from "./cursor.js";
import { editing, editor } from "./editor.js";
import { filters, isFiltered, prepareSearch, setFilters } from "./filters.js";
import { findings, findingsAt } from "./findings.js";
import { placeAt } from "./layout.js";
import { linksFor, openKeys, openMenu } from "./menu.js";
import { openBorrow } from "./pickers.js";
import { canTake } from "./queue.js";
import { format, narrow, on, page, part, quickFold, server, setup, sheet, tell } from "./state.js";
import { openTitleBlock } from "./title-block.js";
import { joinRoster } from "./typing.js";
import {
  baselineOf, figureOf, keyIn, levelsOf, ownRating, showsTeam, teamValue, textOf, valueOf, whole,
} from "./values.js";

const [TREE, WIDE] = ["quorum-tree-open", "quorum-full-width"];
const SEARCH_PAUSE_MS = 120;
const control = (name) => page.querySelector(`[data-do="${name}"]`);
const setText = (element, text) => element.textContent === text || (element.textContent = text);

function showTree(open) {
  part("tree").hidden = !open;
  setAria(control("tree"), "expanded", open);
  if (!narrow.matches) inBrowser.set(TREE, open);
}

function showWide(wide) {
  document.body.classList.toggle("full-width", wide);
  setAria(control("wide"), "pressed", wide);
  inBrowser.set(WIDE, wide);
}

function showRatings(whose) {
  sheet.ratings = whose;
  tell("change");
}

let searching = null;
function search() {
  clearTimeout(searching);
  searching = null;
  setFilters({});
}

const ACTS = {
  add: ({ dataset }) => add(dataset.kind),
  undo: () => undo("undo"),
  redo: () => undo("redo"),
  menu: (button) => openMenu({ x: button.getBoundingClientRect().left, y: button.getBoundingClientRect().bottom }),
  columns: openColumns,
  details: toggleDetails,
  keys: openKeys,
  header: openTitleBlock,
  borrow: openBorrow,
  join: joinRoster,
  own: () => showRatings("own"),
  team: () => showRatings("team"),
  tree: (button) => (showTree(!isExpanded(button)), tell("change")),
  wide: () => showWide(!document.body.classList.contains("full-width")),
  proposals: () => setFilters({ show: "proposed" }),
  everything: () => setFilters({ search: "", item: "", branch: "", show: "" }),
};

page.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-do]");
  if (!button || !sheet.model) return;
  if (button.dataset.do !== "tree") editor.focus({ preventScroll: true });
  if (!editing) ACTS[button.dataset.do](button);
});
part("search").addEventListener("focus", () => setTimeout(prepareSearch, 30));
part("search").addEventListener("input", ({ target }) => {
  filters.search = target.value;
  clearTimeout(searching);
  searching = setTimeout(search, SEARCH_PAUSE_MS);
});
part("search").addEventListener("blur", () => searching && search());
part("search").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || isComposing(event)) return;
  event.preventDefault();
  editor.focus();
});
part("show").addEventListener("change", ({ target }) => setFilters({ show: target.value }));

/** Whether flat rows repeat an effect or a failure mode, which grouping would join. */
function hasRepeats() {
  const seen = new Map();
  const repeats = (text, flat) => {
    const repeated = seen.has(text) && (flat || seen.get(text));
    seen.set(text, flat || Boolean(seen.get(text)));
    return repeated;
  };
  const plain = (text) => quickFold(text).replace(/\s+/g, " ").trim();
  for (const [key, { name, parent, effects, children }] of server.nodes) {
    if (key[0] !== "m" || !children) continue;
    const flat = children[0] === `r${server.nodes.get(effects?.[0])?.cell}`;
    const effect = server.nodes.get(effects?.[0])?.name;
    if (repeats(`${parent} ${plain(name)}`, flat) || (effect && repeats(plain(effect), flat))) return true;
  }
  return false;
}

function nameColumnButtons() {
  const details = detailColumns();
  const hidden = details.filter((column) => !column.shown);
  const more = format(ngettext("%s more column", "%s more columns", hidden.length), hidden.length);
  setText(control("details"), hidden.length ? more : gettext("Fewer columns"));
  const title = (hidden.length ? hidden : details).map(nameOf).join(", ");
  Object.assign(control("details"), { hidden: !details.length, title });
  setText(page.querySelector('[data-do="add"][data-kind="e"]'), allColumns().find(({ id }) => id === "item").label);
}

let repeatsTimer;
function update() {
  const { standing } = server;
  const { rows, failures, filled } = sheet.view;
  const proposals = server.proposals.rows.length + server.proposals.effects.length;
  const facts = {
    ...standing,
    proposes: standing.contributes && !standing.edits,
    both: standing.team && standing.rates,
    join: standing.facilitates && !standing.rates && standing.phase !== "closed",
    closed: standing.phase === "closed" && standing.edits,
    blind: !standing.team && !standing.holding_back,
    behind: showsTeam() && standing.behind && !standing.failed,
    failed: showsTeam() && standing.failed,
    proposals: proposals > 0,
    findings: findings.count > 0,
    filtered: isFiltered(),
    unmatched: isFiltered() && !filled,
    empty: !isFiltered() && !filled,
    loading: false,
  };
  for (const each of page.querySelectorAll("[data-if]")) each.hidden = !facts[each.dataset.if];
  for (const name of ["own", "team"]) setAria(control(name), "pressed", showsTeam() === (name === "team"));
  for (const name of ["search", "show"]) if (part(name).value !== filters[name]) part(name).value = filters[name];
  setText(control("proposals"), format(ngettext("%s proposal", "%s proposals", proposals), proposals));
  const found = ngettext("%s finding", "%s findings", findings.count);
  setText(part("findings"), format(found, (findings.count ?? 0).toLocaleString("en")));
  const counts = [
    filters.item,
    format(ngettext("%s failure mode", "%s failure modes", failures), failures.toLocaleString("en")),
    format(ngettext("%s cause", "%s causes", rows), rows.toLocaleString("en")),
  ];
  setText(part("count"), counts.filter(Boolean).join(" · "));
  nameColumnButtons();
  const phase = document.querySelector("#phase .phase");
  phase.className = `phase ${standing.phase}`;
  setText(phase, `${format(gettext("Round %s"), standing.round)} · ${standing.phase_label}`);
  clearTimeout(repeatsTimer);
  const offerGrouping = () => (part("group").hidden = !(standing.facilitates && hasRepeats()));
  if (part("group")) repeatsTimer = setTimeout(offerGrouping, 500);
  describeCell();
}

function ratingFacts(key, { factor }) {
  const [team, own] = [teamValue(key, factor), ownRating(key, factor)];
  const level = whole(valueOf(key, factor));
  // Rounded to 6.5, a value just below it would seem to give 7.
  const digits = whole(Number(team.toFixed(2))) === whole(team) ? 2 : 9;
  return [
    team && !baselineOf(key, factor).stands && format(gettext("team %s"), Number(team.toFixed(digits))),
    own.belief && format(gettext("yours %s"), own.belief),
    level && `${level}: ${setup.levels[factor]?.[level - 1] ?? ""}`,
  ];
}

let linked = "";
function describeCell() {
  const [place, column] = [placeAt(cursor.line), columnNow()];
  const key = keyIn(place, column);
  let facts = [textOf(key, column)];
  if (key && column.factor) facts = ratingFacts(key, column);
  else if (key && column.figure) facts.push(levelsOf(key)?.join(" × ") ?? gettext("not fully rated"));
  if (column.figure) facts.push(...figureOf(place, column).words.filter((words) => !/^[\d?]/.test(words)));
  if (column.id === "actions" && key) facts.push(gettext("Ctrl+Enter adds another action"));
  setText(part("cell-findings"), findingsAt(place[partOf(column)] ?? key, column).join(" "));
  setText(part("cell-name"), nameOf(column));
  setText(part("cell-text"), facts.filter(Boolean).join(" · "));
  const links = sheet.model.get(place.r)?.proposal ? [] : linksFor(place.r);
  if (linked !== links.join()) part("cell-links").replaceChildren(...links);
  linked = links.join();
}

on("view", update);
on("cursor", describeCell);
on("queue", () => ["undo", "redo"].forEach((name) => (control(name).disabled = !canTake(name))));
showTree(!narrow.matches && (inBrowser.get(TREE) ?? innerWidth >= 1700));
showWide(Boolean(inBrowser.get(WIDE)));
