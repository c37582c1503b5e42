// Draws the lines that are in view, and only those whose cells have changed.
import { make } from "../dom.js";
import { choose, nameOf, partOf } from "./columns.js";
import { cursor, selection } from "./cursor.js";
import { findingsAt } from "./findings.js";
import { SPANS, bookmark, lineAt, placeAt, spanAt, topOf } from "./layout.js";
import { PADDING } from "./measure.js";
import { narrow, on, part, real, server, sheet } from "./state.js";
import { captionOf, figureOf, textOf } from "./values.js";

export const HEADER = 40; // as in worksheet/grid.css
const MARGIN = 160;
export const scroller = part("scroller");
const [grid, head, body] = [part("grid"), part("head"), part("body")];
const drawn = new Map();
const px = (number) => `${number}px`;
let headSignature = "";
let cellsMade = 0;

export function tag(name, className, attributes = {}, ...children) {
  const element = make(name, className ? { className } : {});
  for (const [attribute, value] of Object.entries(attributes)) if (value) element.setAttribute(attribute, value);
  element.append(...children);
  return element;
}

function drawHead() {
  const signature = JSON.stringify(sheet.columns);
  if (signature === headSignature) return;
  headSignature = signature;
  const cells = sheet.columns.map((column, place) => {
    const label = column.title ? tag("abbr", "", { title: column.title }, column.label) : column.label;
    const handle = tag("span", "resize", { "data-resize": column.id });
    const attributes = { role: "columnheader", "aria-colindex": place + 1, "aria-label": nameOf(column) };
    const classes = `kind-${column.kind} ${column.frozen ? "frozen" : ""} ${column.figure ? "figure" : ""}`;
    const cell = tag("div", classes, attributes, tag("span", "title", {}, label), handle);
    Object.assign(cell.style, { width: px(column.width), left: column.frozen ? px(column.left) : "" });
    return cell;
  });
  head.replaceChildren(...cells);
  grid.setAttribute("aria-colcount", cells.length);
}

/** All that a cell shows, as plain data that can be compared. */
export function contentOf(index, column) {
  const content = plainContentOf(index, column);
  const found = findingsAt(sheet.view.lines[index][partOf(column)].key, column);
  return found.length ? { ...content, marks: [...content.marks, "finding"], found } : content;
}

function plainContentOf(index, column) {
  const { key } = sheet.view.lines[index][column.kind];
  const node = key && sheet.model.get(key);
  const marks = node?.proposal ? ["proposed"] : [];
  if (column.figure) {
    const figure = figureOf(placeAt(index), column);
    return { ...figure, marks: [...marks, ...figure.marks, "figure"] };
  }
  const content = { text: textOf(key, column), marks };
  if (column.money) marks.push("money");
  if (column.level) marks.push("figure");
  if (column.id === "actions" && node?.status === "dropped") marks.push("dropped");
  if (!column.names) return content;
  if ("em".includes(column.kind)) marks.push("strong");
  if (index >= sheet.view.filled) marks.push("next");
  if (!node) return content;
  const decide = node.decides && server.standing.facilitates && node.proposal;
  return { ...content, caption: captionOf(key, node), decide };
}

export function fill({ text, aside, words, priority, caption, decide }, focusable = false) {
  const tabindex = focusable ? "" : "-1";
  const children = [priority ? tag("span", `priority ${priority}`, {}, text) : text];
  if (aside) children.push(tag("span", "aside", { "aria-hidden": "true" }, aside));
  if (caption) children.unshift(tag("small", "", {}, caption));
  if (words?.length) children.push(tag("span", "hidden", {}, `, ${words.join(", ")}`));
  if (!decide) return children;
  const button = (answer, label) => tag("button", "small", { type: "button", tabindex, [answer]: decide }, label);
  const buttons = [button("data-accept", gettext("Accept")), button("data-decline", gettext("Decline"))];
  return [...children, tag("span", "decide", {}, ...buttons)];
}

/** A merged cell that starts above the lines that are drawn belongs to the first of them. */
function describeLine(index, first, last) {
  const cells = [];
  let gap = 0;
  sheet.columns.forEach((column, place) => {
    const span = sheet.view.lines[index][column.kind];
    if (span.start !== index && index !== first) return void (gap += column.width);
    const end = Math.min(span.end, last + 1);
    const closes = span.end === sheet.view.lines[span.end - 1].m.end;
    const box = { place, gap, lines: end - index, height: topOf(end) - topOf(index), closes };
    cells.push({ ...box, ...contentOf(index, column) });
    gap = 0;
  });
  return cells;
}

function makeCell(content) {
  const { place, gap, lines, height, closes, marks } = content;
  const column = sheet.columns[place];
  const inner = tag("div", "", {}, ...fill(content));
  inner.style.maxHeight = px(height - PADDING + 2);
  const shape = [column.frozen && "frozen", closes && "closes", lines > 1 && "merged"].filter(Boolean);
  const cell = tag("div", [`kind-${column.kind}`, ...marks, ...shape].join(" "), {
    id: `cell-${(cellsMade += 1)}`,
    role: column.id === "failure" && content.text ? "rowheader" : "gridcell",
    title: [content.words?.join(", "), ...(content.found ?? [])].filter(Boolean).join("\n"),
    "aria-colindex": place + 1,
    "aria-rowspan": lines > 1 && lines,
    "aria-selected": "false",
    "data-column": column.id,
  }, inner);
  Object.assign(cell.style, { width: px(column.width), height: px(height), marginLeft: px(gap) });
  if (column.frozen) cell.style.left = px(column.left);
  return { cell, place, lines, signature: JSON.stringify(content) };
}

/** A line is known by its keys, so one that is added above it only moves it. */
const identityOf = (line) => SPANS.map((kind) => real(line[kind].key)).join();

function drawLine(index, first, last, old) {
  const row = old?.row ?? tag("div", "", { role: "row" });
  if (old?.index !== index) row.setAttribute("aria-rowindex", index + 2);
  const same = old?.head === headSignature ? old.cells : [];
  const cells = describeLine(index, first, last).map((content) => {
    const known = same.find((each) => each.place === content.place);
    return known?.signature === JSON.stringify(content) ? known : makeCell(content);
  });
  for (const each of old?.cells ?? []) if (!cells.includes(each)) each.cell.remove();
  cells.forEach(({ cell }, place) => cell.parentNode || row.insertBefore(cell, row.children[place] ?? null));
  row.style.top = px(topOf(index) + HEADER);
  drawn.set(index, { row, cells, index, line: sheet.view.lines[index], head: headSignature });
}

function drawSelection() {
  const { top, bottom, left, right } = selection();
  let active = "";
  for (const [index, { cells }] of drawn) {
    for (const each of cells) {
      const covers = (from, to) => index <= to && index + each.lines > from;
      const selected = each.place >= left && each.place <= right && covers(top, bottom);
      const current = each.place === cursor.column && covers(cursor.line, cursor.line);
      if (current) active = each.cell.id;
      if (each.selected !== selected) each.cell.setAttribute("aria-selected", (each.selected = selected));
      if (each.current !== current) each.cell.classList.toggle("current", (each.current = current));
    }
  }
  if (active) part("editor").setAttribute("aria-activedescendant", active);
  else part("editor").removeAttribute("aria-activedescendant");
}

let range = [0, -1];
function draw(afresh) {
  const { lines } = sheet.view;
  const [top, height] = [scroller.scrollTop, scroller.clientHeight];
  const inView = lineAt(top) >= range[0] && lineAt(top + height) <= range[1];
  if (!afresh && inView) return drawSelection();
  const shows = lines.length > 0 && !narrow.matches;
  const [first, last] = shows ? [lineAt(top - MARGIN), lineAt(top + height + MARGIN)] : [0, -1];
  range = [first, last];
  const before = new Map([...drawn.values()].map((each) => [identityOf(each.line), each]));
  drawn.clear();
  for (let index = first; index <= last; index += 1) {
    const identity = identityOf(lines[index]);
    drawLine(index, first, last, before.get(identity));
    before.delete(identity);
  }
  const rows = [...drawn.values()].map(({ row }) => row);
  for (const row of [...body.children]) if (!rows.includes(row)) row.remove();
  rows.forEach((row, place) => body.children[place] === row || body.insertBefore(row, body.children[place] ?? null));
  drawSelection();
}

const frozenWidth = () => sheet.columns.reduce((sum, column) => sum + (column.frozen ? column.width : 0), 0);

function reveal({ line, column: place }) {
  const column = sheet.columns[place];
  if (!sheet.view.lines[line]) return;
  const [top, bottom] = [topOf(line), topOf(line + 1) + HEADER - scroller.clientHeight];
  scroller.scrollTop = Math.min(Math.max(scroller.scrollTop, bottom), top);
  if (column.frozen) return;
  const right = column.left + column.width - scroller.clientWidth;
  scroller.scrollLeft = Math.min(Math.max(scroller.scrollLeft, right), column.left - frozenWidth());
}

/** The part of the cursor's cell that is in view, within the scrolled area. */
export function cursorBox() {
  const [span, column] = [spanAt(cursor.line, cursor.column), sheet.columns[cursor.column]];
  if (!span) return null;
  const top = Math.max(topOf(span.start), Math.min(scroller.scrollTop, topOf(cursor.line)));
  const left = column.left + (column.frozen ? scroller.scrollLeft : 0);
  return { top: top + HEADER, left, width: column.width, height: Math.min(topOf(span.end) - top, 80) };
}

/** The line and the column under a pointer. */
export function cellAt({ clientX, clientY }) {
  const box = scroller.getBoundingClientRect();
  const x = clientX - box.left + (clientX - box.left < frozenWidth() ? 0 : scroller.scrollLeft);
  const place = sheet.columns.findIndex((column) => x < column.left + column.width);
  const line = lineAt(clientY - box.top + scroller.scrollTop - HEADER);
  return { line, column: place < 0 ? sheet.columns.length - 1 : place };
}

/** Call it before the view changes, and what it gives afterwards: rows added further up move nothing in view. */
export function holdScroll() {
  const scrolled = scroller.scrollTop;
  const line = lineAt(scrolled);
  const [find, offset] = [bookmark(line, "r"), scrolled - topOf(line)];
  return (toTop) => {
    const last = sheet.columns[sheet.columns.length - 1];
    Object.assign(grid.style, { width: px(last.left + last.width), height: px(sheet.view.height + HEADER) });
    const wanted = toTop || !scrolled ? 0 : topOf(find()) + offset;
    if (wanted !== scrolled) scroller.scrollTop = wanted;
  };
}

/** One key may save a cell, add a line and move the cursor. That is drawn once. */
let due = null;
function drawSoon(afresh) {
  if (due === null) {
    queueMicrotask(() => {
      const wanted = due;
      due = null;
      draw(wanted);
    });
  }
  due = due || afresh;
}

on("view", () => {
  grid.setAttribute("aria-rowcount", sheet.view.lines.length + 1);
  grid.setAttribute("aria-readonly", !server.standing.edits && !server.standing.rates);
  drawHead();
  drawSoon(true);
});
on("cursor", (target) => {
  if (target) reveal(target);
  drawSoon(false);
});
scroller.addEventListener("scroll", () => draw(false), { passive: true });

head.addEventListener("pointerdown", (event) => {
  const column = sheet.columns.find((each) => each.id === event.target.dataset.resize);
  if (!column) return;
  event.preventDefault();
  head.setPointerCapture(event.pointerId);
  head.onpointermove = ({ clientX }) => choose(column.id, { width: column.width + clientX - event.clientX });
  head.onpointerup = head.onpointercancel = () => (head.onpointermove = null);
});
