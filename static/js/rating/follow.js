// Takes an expert who follows to the failure mode that the room is on, but never in the middle of a rating.
import { inTab } from "../storage.js";
import { rowName } from "./card.js";
import { isMine, rows } from "./deck.js";

const FOLLOW = "quorum-follow";
const QUIET_MS = 600;
const bar = document.getElementById("room");
const box = bar?.querySelector("input");
let seen = roomRow();
let lastTouch = -Infinity;
let pause;
let page;

/** Null where there is no room to follow, as when rating for someone else. */
export function roomRow() {
  return (bar && Number(document.querySelector("main").dataset.focus)) || null;
}

export const following = () => inTab.get(FOLLOW) !== "no";
/** The room has moved to a row of one's own, and one has not been taken there yet. */
export const isDue = () => following() && roomRow() !== seen && isMine(roomRow());

/** `page` has `row()`, `isBusy()`, `isResting()` and `go(row, {unasked})`. */
export function follow(ratingPage) {
  page = ratingPage;
  if (!bar) return;
  for (const type of ["keydown", "pointerdown", "input"]) {
    document.addEventListener(type, ({ target }) => target.closest?.(".factors") && (lastTouch = performance.now()));
  }
  box.addEventListener("change", () => {
    inTab.set(FOLLOW, box.checked ? "yes" : "no");
    seen = undefined;
    keepUp();
  });
  bar.querySelector("button").addEventListener("click", () => page.go(roomRow()));
}

export function keepUp() {
  if (!bar || !page) return;
  clearTimeout(pause);
  if (page.row() === roomRow()) seen = roomRow();
  const waits = isDue() && page.isBusy();
  draw(waits);
  if (!isDue()) {
    seen = roomRow();
  } else if (waits || (!page.isResting() && performance.now() - lastTouch < QUIET_MS)) {
    pause = setTimeout(keepUp, 100);
  } else {
    seen = roomRow();
    page.go(seen, { unasked: true });
  }
}

function draw(waits) {
  const [row, text, link] = [roomRow(), bar.querySelector("[data-part=words]"), bar.querySelector("button")];
  const elsewhere = row !== page.row() && rows.get(row);
  bar.classList.toggle("idle", !row);
  box.checked = following();
  link.hidden = !elsewhere || waits;
  if (elsewhere) link.textContent = rowName(elsewhere);
  if (waits) text.textContent = gettext("You follow after this.");
  else if (row === page.row()) text.textContent = gettext("The room is on this one.");
  else text.textContent = isMine(row) ? gettext("The room is on") : gettext("Not yours:");
}
