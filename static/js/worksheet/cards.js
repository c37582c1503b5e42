// On a phone, a card for each failure mode takes the place of the grid. A tap on a text or a rating changes it.
import { openActions } from "./actions.js";
import { nameOf, partOf } from "./columns.js";
import { goTo } from "./cursor.js";
import { button } from "./dialog.js";
import { openCellForm } from "./forms.js";
import { contentOf, fill, tag } from "./grid.js";
import { placeAt } from "./layout.js";
import { openMenu } from "./menu.js";
import { format, narrow, on, part, sheet } from "./state.js";
import { actionFacts, actionsOf } from "./values.js";
import { obstacle } from "./writing.js";

const LINES = 60;
const cards = part("cards");
let limit = LINES;
let shown = "";

/** The cells of one kind on a line. An empty one is left out, unless it names the kind or is a rating. */
function group(index, kind) {
  const place = placeAt(index);
  const cells = sheet.columns.flatMap((column, at) => {
    if (partOf(column) !== kind || (column.kind === "a" && column.id !== "actions")) return [];
    const content = contentOf(index, column);
    const marks = content.marks.filter((mark) => mark !== "dropped");
    if (column.id === "actions") Object.assign(content, { text: "", marks, actions: actionsOf(place.r) });
    const open = Boolean(content.actions) || (!obstacle(column, place) && !content.decide);
    const wanted = content.text || content.actions?.length || content.marks.includes("finding") ||
      column.factor || (column.names && "xr".includes(kind));
    return wanted || (open && ["prevention", "detection_controls"].includes(column.id)) ? [{ at, open, content }] : [];
  });
  return { index, kind, cells };
}

function describe() {
  const { lines, filled } = sheet.view;
  const blocks = [];
  for (let index = 0; index < filled && index < limit; index = lines[index].m.end) {
    const [line, end] = [lines[index], Math.min(lines[index].m.end, limit)];
    const indices = Array.from({ length: end - index }, (_, at) => index + at);
    const starts = (kind) => indices.filter((at) => lines[at][kind].start === at);
    const groups = (kinds) => [...kinds].flatMap((kind) => starts(kind).map((at) => group(at, kind)));
    blocks.push({ above: groups("ef").filter((each) => each.cells.length), card: line.m.key ? groups("mxr") : [] });
  }
  return blocks;
}

function drawGroup({ index, kind, cells }) {
  const drawn = cells.map(({ at, open, content }) => {
    const column = sheet.columns[at];
    const text = content.text || (content.actions ? "" : "–");
    const value = tag("span", "value", {}, ...fill({ ...content, text }, true));
    for (const action of content.actions ?? []) {
      value.append(tag("span", action.dropped && "dropped", {}, action.name), tag("small", "", {}, actionFacts(action)));
    }
    const unlabelled = ("efm".includes(kind) && column.names) || column.id === "number";
    const label = tag("small", unlabelled ? "hidden" : "", {}, `${column.label} `);
    const attributes = { type: open && "button", "data-cell": `${index} ${at}`, title: content.found?.join("\n") };
    const classes = ["cell", ...content.marks, { ref: "id", number: "numbering" }[column.id] ?? ""].join(" ");
    const cell = tag(open ? "button" : "div", classes, attributes, label, value);
    if (open) cell.onclick = () => (content.actions ? openActions : openCellForm)(placeAt(index), column);
    return cell;
  });
  const first = sheet.columns[cells[0]?.at];
  const more = first && button("⋯", () => (goTo(index, cells[0].at), openMenu()), "more quiet");
  more?.setAttribute("aria-label", format(gettext("More for %s"), `${nameOf(first)} ${cells[0].content.text}`));
  return tag("div", `group kind-${kind}`, {}, tag("div", "cells", {}, ...drawn), more ?? "");
}

function draw() {
  const blocks = narrow.matches ? describe() : [];
  const rest = narrow.matches && sheet.view.filled > limit;
  const signature = JSON.stringify([blocks, rest]);
  if (signature === shown) return;
  shown = signature;
  const focused = cards.contains(document.activeElement) && document.activeElement.dataset.cell;
  cards.replaceChildren(...blocks.flatMap(({ above, card }) => {
    return [...above.map(drawGroup), ...(card.length ? [tag("article", "card", {}, ...card.map(drawGroup))] : [])];
  }));
  if (rest) cards.append(button(gettext("Show more"), () => ((limit += LINES), draw())));
  if (focused) cards.querySelector(`[data-cell="${focused}"]`)?.focus({ preventScroll: true });
}

on("view", draw);
