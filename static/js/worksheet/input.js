// The keyboard and the pointer, as in a spreadsheet.
import { isComposing } from "../dom.js";
import { clearSelection } from "./clipboard.js";
import { add, archive, decide, duplicate, move, undo } from "./commands.js";
import { cursor, goTo, selection, step } from "./cursor.js";
import { begin, cancel, commit, editing, editor } from "./editor.js";
import { HEADER, cellAt, scroller } from "./grid.js";
import { bookmark, lineAt, spanAt, topOf } from "./layout.js";
import { openKeys, openMenu } from "./menu.js";
import { say } from "./notices.js";
import { page, part, sheet } from "./state.js";
import { highlight, isOffering, offer } from "./suggestions.js";

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const ADDS = { c: "r", e: "x", m: "m", f: "f", i: "e" };
// Where a run of Tabs began, which is where Enter goes on. And whether Escape has let go of the Tab key.
let tabbedFrom = null;
let released = false;

function tab(by) {
  const [columns, from] = [sheet.columns, tabbedFrom ?? cursor.column];
  if (columns[cursor.column + by]) {
    step(0, by);
    return void (tabbedFrom = from);
  }
  const line = by > 0 ? spanAt(cursor.line, cursor.column).end : cursor.line - 1;
  if (!sheet.view.lines[line]) return;
  goTo(line, by > 0 ? Math.max(columns.findIndex((_, at) => spanAt(line, at).start === line), 0) : columns.length - 1);
}

function enter(by, column) {
  step(by, 0);
  if (column !== null && by > 0) goTo(cursor.line, column);
}

function jump(event, control) {
  const { line, column } = (event.shiftKey && cursor.corner) || cursor;
  const [last, screen] = [sheet.view.filled - 1, scroller.clientHeight - HEADER];
  const ends = { ArrowUp: [0, column], ArrowDown: [last, column], ArrowLeft: [line, 0], ArrowRight: [line, Infinity] };
  return {
    Home: [control ? 0 : line, 0],
    End: [control ? last : line, Infinity],
    PageDown: [Math.max(lineAt(topOf(line) + screen), line + 1), column],
    PageUp: [lineAt(topOf(line) - screen), column],
    ...(control && ends),
  }[event.key];
}

/** Each of these three gives what the key does, if anything. */
function anyTime(event, control, run) {
  const { key, shiftKey, altKey } = event;
  const saved = (act) => () => commit((outcome) => outcome?.cancelled || act());
  if (key === "Enter" && control) return saved(add);
  const kind = altKey && !control && !shiftKey && ADDS[key.toLowerCase()];
  if (kind) return () => commit(() => add(kind));
  if (key === "Enter" && !altKey) return saved(() => enter(shiftKey ? -1 : 1, run));
  if (key === "Tab" && !control && !altKey) return saved(() => ((tabbedFrom = run), tab(shiftKey ? -1 : 1)));
  if (key === "s" && control) return () => commit();
}

function whileTyping(event, control) {
  const { key } = event;
  if (key === "Escape") return isOffering() ? () => offer(null) : cancel;
  if (key === "F2") return () => (editing.caret = !editing.caret);
  if (key === "Enter") return () => document.execCommand("insertText", false, "\n");
  if (!ARROWS[key] || control || event.shiftKey || event.altKey) return null;
  if (isOffering() && ARROWS[key][0]) return () => highlight(ARROWS[key][0]);
  return editing.caret ? null : () => commit((outcome) => outcome?.cancelled || step(...ARROWS[key]));
}

function whileResting(event, control) {
  const { key, shiftKey, altKey } = event;
  if (altKey && ARROWS[key]?.[0]) return () => move(ARROWS[key][0]);
  if (altKey) return null;
  const far = jump(event, control);
  if (far) return () => goTo(...far, { extend: shiftKey });
  if (ARROWS[key]) return () => step(...ARROWS[key], shiftKey);
  if (key === "ContextMenu" || (key === "F10" && shiftKey)) return openMenu;
  if (!control) {
    return {
      F1: openKeys,
      F2: () => begin({ keep: true }),
      Insert: shiftKey ? null : add,
      Delete: shiftKey ? null : clearSelection,
      Backspace: () => begin({ keep: false }),
      Escape: () => (say(""), goTo(cursor.line), (released = true)),
    }[key];
  }
  return {
    a: () => (goTo(0, 0, { reveal: false }), goTo(sheet.view.filled - 1, Infinity, { extend: true, reveal: false })),
    d: duplicate,
    f: () => part("search").select(),
    y: () => undo("redo"),
    z: () => undo(shiftKey ? "redo" : "undo"),
    ".": openMenu,
    delete: archive,
    backspace: archive,
  }[key.toLowerCase()];
}

editor.addEventListener("keydown", (event) => {
  if (isComposing(event) || ["Shift", "Control", "Alt", "Meta"].includes(event.key) || !sheet.model) return;
  const [lets, run] = [released || !sheet.view.lines.length, tabbedFrom];
  released = false;
  if ((lets && event.key === "Tab") || (event.ctrlKey && event.altKey)) return; // the second is AltGr
  const control = event.ctrlKey || event.metaKey;
  const act = anyTime(event, control, run) ?? (editing ? whileTyping : whileResting)(event, control);
  if (!act) return;
  event.preventDefault();
  const staysInCell = ["F2", "Backspace", "Delete"].includes(event.key) || (isOffering() && ARROWS[event.key]?.[0]);
  if (!staysInCell) tabbedFrom = null;
  act();
});

const isOnCell = (event) => event.target.closest("#sheet-body [aria-colindex]") && !event.target.closest("button");

function isSelected({ line, column }) {
  const { top, bottom, left, right } = selection();
  return line >= top && line <= bottom && column >= left && column <= right;
}

scroller.addEventListener("mousedown", (event) => {
  if (event.target === editor) return void (editing && (editing.caret = true));
  if (event.target === scroller) return;
  event.preventDefault();
  editor.focus({ preventScroll: true });
  if (!isOnCell(event)) return;
  const point = cellAt(event);
  if (event.button !== 0 && isSelected(point)) return;
  const find = bookmark(point.line, sheet.columns[point.column].kind);
  tabbedFrom = null;
  commit(() => goTo(find(), point.column, { extend: event.shiftKey, reveal: false }));
  const origin = spanAt(cursor.line, cursor.column);
  const drag = (moved) => {
    const { line, column } = cellAt(moved);
    const left = cursor.corner || column !== cursor.column || line < origin.start || line >= origin.end;
    if (left && !editing && moved.buttons === 1) goTo(line, column, { extend: true });
  };
  addEventListener("mousemove", drag);
  addEventListener("mouseup", () => removeEventListener("mousemove", drag), { once: true });
});
scroller.addEventListener("dblclick", (event) => isOnCell(event) && begin({ keep: true }));
scroller.addEventListener("contextmenu", (event) => {
  if (editing || !(isOnCell(event) || event.target === editor)) return;
  event.preventDefault();
  openMenu({ x: event.clientX, y: event.clientY });
});
page.addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.accept || dataset.decline) decide(dataset.accept ?? dataset.decline, Boolean(dataset.accept));
});
