// The one text box. It has the focus all the time, unseen until typing starts, so that no key and no input method's
// first letter is lost.
import { onLeaving } from "../dom.js";
import { askForOutcome } from "./actions.js";
import { nameOf, naming, partOf } from "./columns.js";
import { columnNow, cursor, goToNode } from "./cursor.js";
import { isDialogOpen } from "./dialog.js";
import { cursorBox, scroller } from "./grid.js";
import { placeAt } from "./layout.js";
import { attempt, markTyping, say } from "./notices.js";
import { keepUnfinished } from "./queue.js";
import { Refusal, newKey, on, part, sheet, tell } from "./state.js";
import { highlighted, offer, onPick } from "./suggestions.js";
import { openCell, saveCell, writingFor } from "./typing.js";
import { showsTeam } from "./values.js";

export const editor = part("editor");
const restingLabel = editor.getAttribute("aria-label");
let unfinished = null;
let misplaced = false;

/** The cell that is being typed in. With `caret`, arrows move in the text; otherwise they save, as in a spreadsheet. */
export let editing = null;

function position() {
  const box = sheet.model && cursorBox();
  if (!box) return;
  const { style } = editor;
  Object.assign(style, { top: `${box.top}px`, left: `${box.left}px`, width: "", height: "" });
  if (!editing) return;
  style.width = `${Math.max(box.width, editing.column.figure ? 110 : 220)}px`;
  style.height = `${Math.min(Math.max(box.height, editor.scrollHeight + 4), 320)}px`;
}

/** Measuring makes the browser lay the page out, so it is done once for each key, when all is drawn. */
function positionSoon() {
  if (misplaced) return;
  misplaced = true;
  queueMicrotask(() => {
    misplaced = false;
    position();
  });
}

function dropUnfinished() {
  unfinished?.drop();
  unfinished = null;
}

/** `keep` starts from the cell's text. Otherwise what is typed replaces it. */
export function begin({ keep }) {
  if (editing || !sheet.view.lines.length) return;
  say("");
  const cell = openCell(placeAt(cursor.line), columnNow());
  if (!cell) return void (editor.value = "");
  editing = { ...cell, caret: keep };
  if (keep) editor.value = cell.text;
  editing.opened = keep ? editor.value : null;
  editor.classList.add("open");
  editor.inputMode = "text";
  editor.setAttribute("aria-label", nameOf(cell.column));
  editor.focus({ preventScroll: true });
  markTyping(true);
  if (cell.column.factor && showsTeam()) {
    sheet.ratings = "own";
    tell("change");
    say(gettext("You are typing your own rating, so the worksheet now shows yours."));
  }
  tell("cursor", cursor);
  if (cell.column.choices) offer(cell.column, keep ? "" : editor.value);
}

/** Opens an empty line, which becomes a node only once it has a text. */
export function beginDraft(kind, parent, before) {
  const key = newKey(kind);
  const step = kind === "x"
    ? { do: "link", key: parent, new: key, before, text: "", draft: true }
    : { do: "add", key, parent, before, values: {}, draft: true };
  const origin = { place: placeAt(cursor.line), column: columnNow() };
  sheet.draft = { kind, key, step, slot: { kind, parent, before }, origin };
  tell("change");
  if (goToNode(key, parent, naming(kind).id)) begin({ keep: false });
  if (!editing) cancel();
}

function leave() {
  editing = sheet.draft = null;
  editor.value = "";
  editor.classList.remove("open");
  editor.inputMode = "none";
  editor.setAttribute("aria-label", restingLabel);
  editor.removeAttribute("aria-invalid");
  dropUnfinished();
  offer(null);
  markTyping(false);
}

export function cancel() {
  const { draft } = sheet;
  if (editor.hasAttribute("aria-invalid")) say("");
  leave();
  if (draft) {
    tell("change");
    const { place, column } = draft.origin;
    goToNode(place[partOf(column)], place.m, column.id);
  }
  tell("cursor");
}

/** Calls `then` once the cell is saved, or at once if none is open. A refusal leaves it open. */
export function commit(then) {
  if (!editing) return then?.();
  const [cell, picked] = [editing, highlighted()];
  if (picked) editor.value = picked.text;
  offer(null);
  if (sheet.draft && !editor.value.trim()) {
    cancel();
    return then?.({ cancelled: true });
  }
  function done(place) {
    goToNode(place[partOf(cell.column)] ?? place.m, place.m);
    tell("cursor");
    then?.();
    if (cell.column.id === "action_status") askForOutcome(place, cell.was);
  }
  if (editor.hasAttribute("aria-invalid")) say("");
  if (!attempt(() => saveCell(cell, editor.value, { chosen: picked?.key, leave, done }))) {
    editor.setAttribute("aria-invalid", "true");
  }
}

editor.addEventListener("input", () => {
  begin({ keep: false });
  if (!editing) return;
  position();
  offer(editing.column, editor.value);
});
editor.addEventListener("blur", () => document.hasFocus() && !isDialogOpen() && commit());
onPick(commit);
on("cursor", positionSoon);
on("view", positionSoon);
scroller.addEventListener("scroll", () => editing && position(), { passive: true });

onLeaving(() => {
  dropUnfinished();
  if (!editing || editor.value === editing.opened || !editor.value.trim()) return;
  try {
    const { writing, details } = writingFor(editing, editor.value);
    const content = writing.content(details);
    if (content.steps.length) unfinished = keepUnfinished(content);
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    unfinished = keepUnfinished({ steps: [], label: nameOf(editing.column), typed: editor.value, invalid: true });
  }
});
