// The menu of the cursor's cell, and the list of keys.
import { openActions } from "./actions.js";
import { allColumns, partOf } from "./columns.js";
import { KIND_NAMES, add, archive, decide, duplicate, move, target, titleOf } from "./commands.js";
import { columnNow } from "./cursor.js";
import { choice, element, openDialog } from "./dialog.js";
import { editor } from "./editor.js";
import { attempt } from "./notices.js";
import { openBorrow, openMove } from "./pickers.js";
import { format, isSaved, narrow, part, server, urlOf } from "./state.js";
import { saveCell } from "./typing.js";
import { keyIn, ownRating } from "./values.js";
import { obstacle } from "./writing.js";

function item(label, act, keys) {
  const made = choice(label, act);
  if (keys && !narrow.matches) made.append(element("kbd", {}, keys));
  return made;
}

const actionsColumn = () => allColumns().find((column) => column.id === "actions");
const link = (textContent, href) => element("a", { textContent, href });

export function linksFor(row) {
  if (!isSaved(row)) return [];
  const { team, rates, phase } = server.standing;
  return [
    team && link(gettext("Why this rank?"), urlOf("why", row.slice(1))),
    rates && phase !== "closed" && link(gettext("Rate with reasons"), urlOf("rate", row.slice(1))),
    link(gettext("History"), urlOf("history", row.slice(1))),
  ].filter(Boolean);
}

function changes({ key }) {
  const isEffect = key[0] === "x";
  return [
    item(gettext("Move up"), () => move(-1), "Alt+↑"),
    item(gettext("Move down"), () => move(1), "Alt+↓"),
    !isEffect && item(gettext("Move to…"), openMove),
    !isEffect && item(gettext("Duplicate"), duplicate, "Ctrl+D"),
    item(isEffect ? gettext("Take it off this failure mode") : gettext("Archive"), archive, "Ctrl+Delete"),
    isEffect && item(gettext("Archive it for all failure modes"), () => archive({ everywhere: true })),
  ];
}

function additions({ key }) {
  const { edits, contributes } = server.standing;
  const words = edits ? gettext("Add: %s") : gettext("Propose: %s");
  const kinds = edits ? { r: "C", x: "E", m: "M", f: "F", e: "I" } : contributes ? { r: "C", x: "E", m: "M" } : {};
  return [
    ...Object.keys(kinds).map((kind) => item(format(words, KIND_NAMES[kind]), () => add(kind), `Alt+${kinds[kind]}`)),
    edits && key?.[0] === "e" && item(gettext("Add a part or step under it"), () => add("e", { under: key })),
    edits && item(gettext("Copy a branch from another project…"), openBorrow),
  ];
}

export function openMenu(at) {
  const [found, column] = [target(), columnNow()];
  const { key, node, place } = found;
  const { edits, facilitates } = server.standing;
  const own = column.factor && keyIn(place, column) && ownRating(keyIn(place, column), column.factor);
  const keep = () => attempt(() => saveCell({ place, column, was: own.belief }, own.belief));
  const decides = node?.proposal && facilitates;
  const groups = [
    [
      own?.note && !obstacle(column, place) && item(format(gettext("Keep my rating, %s"), own.belief), keep),
      decides && item(gettext("Accept"), () => decide(node.proposal, true)),
      decides && item(gettext("Decline"), () => decide(node.proposal, false)),
    ],
    edits && node && !node.proposal ? changes(found) : [],
    additions(found),
    node?.proposal ? [] : linksFor(place.r),
    [place.r && !node?.proposal && item(gettext("Actions…"), () => openActions(place, actionsColumn()))],
    narrow.matches ? [choice(gettext("Close"))] : [],
  ].map((items) => items.filter(Boolean)).filter((items) => items.length);
  const { left: x, top } = editor.getBoundingClientRect();
  const title = key ? titleOf(found) : KIND_NAMES[partOf(column)];
  const children = groups.map((items) => element("div", {}, ...items));
  openDialog(title, children, { at: at ?? { x, y: top + 28 }, className: "sheet-menu" });
}

export function openKeys() {
  const close = element("p", {}, choice(gettext("Close"), null, "primary"));
  openDialog(gettext("Keys"), [close, part("keys").content.cloneNode(true)]);
}
