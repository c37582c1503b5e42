// The "Saved" note and the progress bar of the rating pages.
import { saves } from "./saving.js";

const note = document.querySelector(".save-state");

saves.addEventListener("state", ({ detail }) => {
  const state = document.querySelector('[aria-invalid="true"]') ? "failed" : detail;
  if (!note) return;
  note.dataset.state = state;
  note.textContent = { saving: gettext("Saving…"), saved: gettext("✓ Saved"), failed: gettext("Not saved") }[state];
});

/** Keeps the count in step when the failure mode in `holder` becomes rated or unrated. */
export function markDone(holder, done) {
  if (done === undefined || Boolean(holder.dataset.done) === done) return;
  holder.dataset.done = done ? "1" : "";
  const count = document.querySelector("[data-count]");
  count.textContent = document.querySelector(".rated progress").value = Number(count.textContent) + (done ? 1 : -1);
}
