// Pasting a block. On cells that are filled it replaces them; from an empty name on, and past the end, it adds.
import { nameOf } from "./columns.js";
import { KINDS, placeAt } from "./layout.js";
import { quote } from "./notices.js";
import { Refusal, format, setup, sheet } from "./state.js";
import { keyIn, ownRating, textOf } from "./values.js";
import { Writing, obstacle, tidy } from "./writing.js";

const count = (number) => number.toLocaleString("en");

function checkSize(block, room) {
  const { rows, cells } = setup.limits;
  const width = block.reduce((most, line) => Math.max(most, line.length), 0);
  if (block.length > rows || block.length * width > cells) {
    const words = gettext("It has %s lines of %s cells. The limit is %s lines and %s cells: import a larger one.");
    throw new Refusal(format(words, count(block.length), count(width), count(rows), count(cells)));
  }
  if (block.some((line) => line.slice(room).some(tidy))) {
    throw new Refusal(format(gettext("The block is %s columns wide, and there are %s from here on."), width, room));
  }
  return Math.min(width, room);
}

class Paste {
  constructor(columns) {
    Object.assign(this, { columns, writing: new Writing(), given: new Map(), skipped: new Set(), linked: new Set() });
  }

  /** The cells of a line that this user can write, as [column, text]. */
  cellsOf(texts) {
    const cells = this.columns.slice(0, texts.length).map((column, place) => [column, tidy(texts[place])]);
    // Actions do not line up with rows that are added, so a block for them must hold nothing else.
    const forActions = this.columns.every((column) => column.kind === "a");
    const isOpen = (column) => !obstacle(column) && (column.kind !== "a" || forActions);
    for (const [column, text] of cells) if (text && !isOpen(column)) this.skipped.add(nameOf(column));
    return cells.filter(([column]) => isOpen(column));
  }

  /** A merged cell, or a shared effect's severity, is met on several lines. These must agree. */
  put(place, column, text) {
    const idOf = () => `${column.id === "effect" ? place.m : ""} ${keyIn(place, column)} ${column.id}`;
    const earlier = keyIn(place, column) && this.given.get(idOf());
    try {
      if (earlier?.text && text && earlier.text !== text) {
        const words = column.factor === "severity"
          ? gettext("It is %s here and %s on %s, but an effect has one severity. An import keeps them apart.")
          : gettext("It is %s here and %s on %s, but the two lines share this cell.");
        throw new Refusal(format(words, quote(text), quote(earlier.text), earlier.origin));
      }
      if (earlier && (earlier.text || !text)) return;
      if (sheet.model.get(place[column.kind])?.proposal) throw new Refusal(obstacle(column, place));
      if (column.factor === "severity" && this.linked.has(place.x) && !text) return;
      if (column.factor === "severity") this.checkLinked(place.x, text);
      const before = place.x;
      this.writing.write(place, column, text);
      if (place.x !== before) this.linked.add(place.x);
    } catch (refusal) {
      if (refusal instanceof Refusal) refusal.message = `${this.writing.origin}, ${nameOf(column)}: ${refusal.message}`;
      throw refusal;
    }
    this.given.set(idOf(), { text, origin: this.writing.origin });
  }

  /** An effect that the block only names has its severity elsewhere, where a change would go unseen. */
  checkLinked(effect, text) {
    const { belief } = this.linked.has(effect) ? ownRating(effect, "severity", this.writing.model) : {};
    if (!belief || belief === text) return;
    const words = gettext("It is %s here, but you rated the effect %s %s, and that counts for all its failure modes.");
    throw new Refusal(format(words, quote(text), quote(this.writing.model.get(effect).name), quote(belief)));
  }

  /** What an earlier line made of a merged cell holds for the lines below it. */
  replace(index, cells, spans) {
    const [line, place] = [sheet.view.lines[index], placeAt(index)];
    for (const kind of KINDS) if (spans.has(line[kind])) place[kind] = spans.get(line[kind]);
    for (const [column, text] of cells) {
      const emptied = !text && (spans.has(line[column.kind]) || "efm".includes(column.kind) && column.names);
      if (!emptied) this.put(place, column, text);
    }
    for (const kind of KINDS) spans.set(line[kind], place[kind]);
    return place;
  }

  /** An empty name, or the same again, means the part of the line above. Any text of a row makes another row. */
  add(place, cells) {
    const { model } = this.writing;
    const holdsText = (key) => Object.keys(model.get(key) ?? {}).some((field) => {
      return !["parent", "ref", "draft", "cell", "row", "children"].includes(field) && model.get(key)[field];
    });
    for (const kind of KINDS) {
      const own = cells.filter(([column, text]) => column.kind === kind && text);
      own.sort(([a], [b]) => Boolean(b.names) - Boolean(a.names));
      const name = own[0]?.[0].names && own[0][1];
      const taken = place[kind] && (holdsText(place[kind]) || this.used?.has(place[kind]));
      if (taken && (kind === "r" ? own.length : name && name !== model.get(place[kind])?.name)) {
        place.after = { ...place.after, [kind]: place[kind] };
        for (const each of "efm".includes(kind) ? KINDS.slice(KINDS.indexOf(kind)) : [kind]) place[each] = null;
      }
      for (const [column, text] of own) this.put(place, column, text);
      if (own.length) this.used = (this.used ?? new Set()).add(place[kind]);
      if (place[kind]) place.above = null;
    }
  }
}

/** The lines at which the cells of a block start. Columns of one kind go cell by cell, however tall those are. */
export function linesFrom(first, columns, last = Infinity) {
  const { lines, filled } = sheet.view;
  const alike = columns.every((column) => column.kind === columns[0].kind);
  const found = [];
  const next = (index) => (alike ? lines[index][columns[0].kind].end : index + 1);
  for (let index = first; index < filled && index <= last; index = next(index)) found.push(index);
  return found;
}

/** Gives the edit, unsent, and the names of the columns that it had to leave out. `place` is that of the first line. */
export function planPaste(block, { top, bottom, left, right }, place = placeAt(top)) {
  const single = block.length === 1 && block[0].length === 1;
  if (single && (bottom > top || right > left)) {
    const lines = linesFrom(top, sheet.columns.slice(left, right + 1), bottom);
    block = lines.map(() => Array(right - left + 1).fill(block[0][0]));
  }
  const columns = sheet.columns.slice(left, left + checkSize(block, sheet.columns.length - left));
  if (columns.every((column) => obstacle(column))) throw new Refusal(obstacle(columns[0]));
  const [paste, spans] = [new Paste(columns), new Map()];
  const name = columns.find((column) => column.names);
  const isEmpty = (column) => !column.field || !textOf(place[column.kind], column) || column.id === "ref";
  const adds = place.slot || (!single && name && columns.every(isEmpty) && bottom === top);
  const targets = adds ? [] : linesFrom(top, columns);
  block.forEach((texts, number) => {
    paste.writing.origin = format(gettext("line %s"), number + 1);
    const cells = paste.cellsOf(texts);
    if (number < targets.length) return void (place = paste.replace(targets[number], cells, spans));
    if (!name && cells.some(([, text]) => text)) {
      const words = gettext("The block has %s lines, and there are %s from here on.");
      throw new Refusal(format(words, block.length, number));
    }
    paste.add(place, cells);
  });
  return { writing: paste.writing, skipped: [...paste.skipped], lines: block.length };
}
