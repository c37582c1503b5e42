// The ratings given on this page, so that each can be taken back with one tap.
import { inBrief } from "./card.js";

const KEPT = 50;
const button = document.getElementById("undo");
const taps = [];

export const lastTap = () => taps[taps.length - 1];

/** Several taps in a row on one question, as for a range, are taken back together. */
export function remember(row, { cell, key, panel }, before, text) {
  const last = lastTap();
  if (last?.cell === cell && last.key === key && !last.closed) return void (last.text = text);
  if (last) last.closed = true;
  taps.push({ row, cell, key, before, text, name: panel.querySelector("legend strong").textContent });
  taps.splice(0, taps.length - KEPT);
}

/** The next rating is a step of its own, even if it is of the same question. */
export function endStep() {
  if (lastTap()) lastTap().closed = true;
}

/** Drops `tap`, and the rating that took it back. */
export function forget(tap) {
  taps.splice(taps.indexOf(tap));
}

export function offerUndo() {
  const tap = lastTap();
  button.disabled = !tap;
  button.querySelector("span").textContent = tap ? inBrief(tap.name, tap.text) : "";
}
