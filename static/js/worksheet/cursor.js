// The cell that has the keyboard, and the block that is selected from there to its `corner`.
import { placeOfColumn } from "./columns.js";
import { bookmark, spanAt, spanOf } from "./layout.js";
import { sheet, tell } from "./state.js";

export const cursor = { line: 0, column: 0, corner: null };
export const columnNow = () => sheet.columns[cursor.column];
const within = (value, count) => Math.max(Math.min(value, count - 1), 0);

export function selection() {
  const corner = cursor.corner ?? cursor;
  const ordered = (a, b) => [Math.min(a, b), Math.max(a, b)];
  const [[top, bottom], [left, right]] = [ordered(cursor.line, corner.line), ordered(cursor.column, corner.column)];
  return { top, bottom, left, right };
}

export function goTo(line, column = cursor.column, { extend = false, reveal = true } = {}) {
  const target = { line: within(line, sheet.view.lines.length), column: within(column, sheet.columns.length) };
  Object.assign(cursor, extend ? { corner: target } : { ...target, corner: null });
  tell("cursor", reveal && target);
}

/** Over merged cells, as a spreadsheet does. */
export function step(down, right, extend = false) {
  const { line, column } = (extend && cursor.corner) || cursor;
  const span = spanAt(line, column);
  if (!span) return;
  const next = down > 0 ? span.end : down < 0 ? span.start - 1 : line;
  goTo(sheet.view.lines[next] ? next : line, column + right, { extend });
}

export function goToNode(key, failure, columnId) {
  const column = columnId ? placeOfColumn(columnId) : cursor.column;
  const span = spanOf(key, failure);
  if (span) goTo(span.start <= cursor.line && cursor.line < span.end ? cursor.line : span.start, column);
  return Boolean(span);
}

/** Call it before the view changes, and what it gives afterwards: the cursor stays on the same cells. */
export function holdCursor() {
  const holds = [cursor, cursor.corner].filter(Boolean).map((point) => {
    const column = sheet.columns[point.column];
    const find = bookmark(point.line, column?.kind ?? "r");
    return () => {
      const place = sheet.columns.findIndex((each) => each.id === column?.id);
      Object.assign(point, { line: find(), column: place < 0 ? within(point.column, sheet.columns.length) : place });
    };
  });
  return () => holds.forEach((hold) => hold());
}
