// The tree as the lines of the form. For each kind a line has a span, which is a merged cell: {key, start, end}.
// A span without a key is a part that is missing, and that typing there would add.
import { LINE, PADDING, linesOf } from "./measure.js";
import { ROOT } from "./model.js";
import { real, server, sheet } from "./state.js";
import { captionOf, textOf } from "./values.js";

export const KINDS = ["e", "f", "m", "x", "r"];
// A row has a line for each of its actions.
export const SPANS = [...KINDS, "a"];
const BUTTONS = 30;
let measured = { columns: "", heights: new WeakMap() };

function heightFinder(columns) {
  const signature = columns.map((column) => `${column.id}${column.width}`).join();
  if (signature !== measured.columns) measured = { columns: signature, heights: new WeakMap() };
  const texts = Object.fromEntries(SPANS.map((kind) => [kind, columns.filter((c) => c.kind === kind && c.field)]));

  function measure(key, node) {
    let height = 0;
    for (const column of texts[key[0]]) {
      let lines = linesOf(textOf(key, column), column.width, column.names && "em".includes(key[0]) ? 600 : 400);
      if (column.names) lines += linesOf(captionOf(key, node), column.width);
      const decides = column.names && node.decides && server.standing.facilitates;
      height = Math.max(height, lines * LINE + (decides ? BUTTONS : 0));
    }
    return height;
  }

  return (key) => {
    const node = sheet.model.get(key);
    let height = measured.heights.get(node);
    if (height === undefined || key[0] === "e") measured.heights.set(node, (height = measure(key, node)));
    return height + PADDING;
  };
}

/** `passes` is the filters' test. With `lastLine`, an empty line at the end takes what is typed next. */
export function layOut(passes, lastLine) {
  const { model } = sheet;
  const view = { lines: [], spans: new Map(), height: 0, rows: 0, failures: 0 };
  const heightOf = heightFinder(sheet.columns);
  const showsActions = sheet.columns.some((column) => column.kind === "a");
  const open = (key = null) => ({ key, start: view.lines.length, end: 0 });

  function addLine(e = open(), f = open(), m = open(), x = open(), r = open(), a = open()) {
    e.end = f.end = m.end = x.end = r.end = a.end = view.lines.push({ e, f, m, x, r, a, top: view.height });
    view.height += LINE + PADDING;
  }

  /** Its last line grows until its text fits. */
  function close(span) {
    if (!span.key || !span.end) return;
    view.height = Math.max(view.height, view.lines[span.start].top + heightOf(span.key));
    if (!"xa".includes(span.key[0])) view.spans.set(span.key, span);
  }

  function addFailure(key, e, f) {
    const all = model.childrenOf(key);
    const rows = passes ? all.filter(passes) : all;
    if (passes && !(all.length ? rows.length : passes(key))) return;
    const [m, effects] = [open(key), model.effectsOf(key)];
    const slots = []; // [row, action] for each line
    for (const row of rows) {
      const actions = showsActions ? model.actionsOf(row) : [];
      for (const action of actions.length ? actions : [null]) slots.push([row, action]);
    }
    const count = Math.max(slots.length, effects.length, 1);
    let x, r, a;
    for (let place = 0; place < count; place += 1) {
      const [[row, action] = [], next, ends] = [slots[place], slots[place + 1], place + 1 === count];
      if (!place || place < effects.length) x = open(effects[place]);
      if (!place || (row && row !== r.key)) r = open(row);
      if (!place || row) a = open(action);
      addLine(e, f, m, x, r, a);
      if (place + 1 < effects.length || ends) close(x);
      if (next || ends) close(a);
      if ((next && next[0] !== row) || ends) close(r);
    }
    close(m);
    if (model.get(key).proposal || model.get(key).draft) return;
    view.failures += 1;
    for (const row of rows) if (!model.get(row).proposal && !model.get(row).draft) view.rows += 1;
  }

  function addFunction(key, e = open()) {
    const [f, failures] = [open(key), model.childrenOf(key)];
    for (const failure of failures) addFailure(failure, e, f);
    if (!failures.length && (!passes || passes(key))) addLine(e, f);
    close(f);
  }

  function addElement(key) {
    const [e, children] = [open(key), model.childrenOf(key)];
    for (const child of children) if (child[0] === "f") addFunction(child, e);
    if (!children.some((child) => child[0] === "f") && (!passes || passes(key))) addLine(e);
    close(e);
    for (const child of children) if (child[0] === "e") addElement(child);
  }

  for (const key of model.childrenOf(ROOT)) ({ e: addElement, f: addFunction, m: addFailure })[key[0]](key);
  view.filled = view.lines.length;
  if (lastLine) addLine();
  return view;
}

export const topOf = (line) => sheet.view.lines[line]?.top ?? sheet.view.height;
export const spanAt = (line, column) => sheet.view.lines[line]?.[sheet.columns[column].kind];

export function lineAt(y) {
  const { lines } = sheet.view;
  let [low, high] = [0, lines.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (lines[middle].top <= y) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A line's keys by kind. A draft has none yet, but a `slot`; the last line has the place `above` it. */
export function placeAt(index) {
  const [line, place] = [sheet.view.lines[index], {}];
  for (const kind of SPANS) place[kind] = line?.[kind].key ?? null;
  if (index >= sheet.view.filled) place.above = sheet.view.filled ? placeAt(sheet.view.filled - 1) : {};
  const { draft } = sheet;
  if (draft && place[draft.kind] === draft.key) Object.assign(place, { [draft.kind]: null, slot: draft.slot });
  return place;
}

/** Where a node is now. An effect is in many places, so it needs its failure. */
export function spanOf(key, failure) {
  if (key?.[0] !== "x") return sheet.view.spans.get(real(key));
  const { start = 0, end = 0 } = spanOf(failure) ?? {};
  return sheet.view.lines.slice(start, end).find((line) => line.x.key === real(key))?.x;
}

/** Gives a function that finds a line again in a later view, by its cell of that kind or else by its neighbours. */
export function bookmark(index, kind) {
  const line = sheet.view.lines[index];
  if (line && index >= sheet.view.filled && index > 0) return () => sheet.view.lines.length - 1;
  return () => {
    for (const span of line ? [line[kind === "a" ? "r" : kind], line.m, line.f, line.e] : []) {
      const now = span.key && spanOf(span.key, line.m.key);
      if (now) return Math.min(now.start + index - span.start, now.end - 1);
    }
    return Math.max(Math.min(index, sheet.view.lines.length - 1), 0);
  };
}
