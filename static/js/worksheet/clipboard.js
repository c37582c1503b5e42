// Copying, cutting, clearing and pasting the selected cells.
import { parseBlock, writeBlock, writeTable } from "./blocks.js";
import { selection } from "./cursor.js";
import { cancel, editing, editor } from "./editor.js";
import { placeAt } from "./layout.js";
import { attempt, say } from "./notices.js";
import { linesFrom, planPaste } from "./pasting.js";
import { Refusal, format, setup, sheet } from "./state.js";
import { keyIn, textOf } from "./values.js";
import { Writing, labelOf, obstacle } from "./writing.js";

/** For each line, [place, column] for each cell. A merged cell is on its first line only, and null below. */
function selectedCells() {
  const { top, bottom, left, right } = selection();
  const columns = sheet.columns.slice(left, right + 1);
  return linesFrom(top, columns, bottom).map((index) => {
    const starts = (column) => index === top || sheet.view.lines[index][column.kind].start === index;
    return columns.map((column) => (starts(column) ? [placeAt(index), column] : null));
  });
}

export function clearSelection() {
  attempt(() => {
    const [writing, cells] = [new Writing(), selectedCells().flat().filter(Boolean)];
    const open = cells.filter(([place, column]) => !obstacle(column, place));
    if (cells.length && !open.length) throw new Refusal(obstacle(cells[0][1], cells[0][0]));
    if (new Set(open.map(([place]) => place.r)).size > setup.limits.rows) {
      throw new Refusal(format(gettext("At most %s rows can be cleared at a time."), setup.limits.rows));
    }
    // An effect or an action is only taken off here, so it keeps its other cells for wherever else it is.
    const isLink = (column) => ["effect", "actions"].includes(column.id);
    const unlinked = new Set(open.filter(([, column]) => isLink(column)).map(([, column]) => column.kind));
    for (const [place, column] of open) {
      if (isLink(column) || !unlinked.has(column.kind)) writing.write(place, column, "");
    }
    if (open.length) writing.submit({ label: format(gettext("Clearing %s"), labelOf(...open[0])) });
  });
}

function copy(event) {
  if (editing) return;
  event.preventDefault();
  const lines = selectedCells().map((cells) => cells.map((cell) => (cell ? textOf(keyIn(...cell), cell[1]) : "")));
  event.clipboardData.setData("text/plain", writeBlock(lines));
  event.clipboardData.setData("text/html", writeTable(lines));
  editor.value = "";
  if (event.type === "cut") clearSelection();
  else say(format(ngettext("%s line is copied.", "%s lines are copied.", lines.length), lines.length));
}

function paste(event) {
  const text = event.clipboardData.getData("text/plain");
  const block = parseBlock(text);
  // In a cell that is open, a text is a text. Only a new line that is still empty takes a block.
  if (editing && !(sheet.draft && !editor.value && (block.length > 1 || block[0].length > 1))) return;
  event.preventDefault();
  if (!text || !sheet.view.lines.length) return;
  try {
    const { writing, skipped, lines } = planPaste(block, selection());
    if (editing) cancel();
    const edit = writing.submit({ label: gettext("The pasted block") });
    const words = [edit ? format(ngettext("%s line is pasted.", "%s lines are pasted.", lines), lines) : ""];
    if (writing.ratings.size) words.push(gettext("Its ratings are yours."));
    if (skipped.length) words.push(format(gettext("Left out, as you cannot paste there: %s."), skipped.join(", ")));
    say(words.join(" ").trim() || gettext("The cells hold that already."), { error: skipped.length > 0 });
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    say(`${gettext("Nothing was pasted.")} ${refusal.message.replace(/^./, (c) => c.toUpperCase())}`, { error: true });
  }
}

editor.addEventListener("copy", copy);
editor.addEventListener("cut", copy);
editor.addEventListener("paste", paste);
// Safari sends these only if text is selected, unless told here that the page has something to give.
for (const type of ["beforecopy", "beforecut"]) {
  editor.addEventListener(type, (event) => editing || event.preventDefault());
}
