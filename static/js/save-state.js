// The "Saved" note and the progress bar of the pages that save as one types, and keeping their values fresh.
import { refreshQuietly } from "./live.js";
import { saves } from "./saving.js";

const note = document.querySelector(".save-state");
const beingTyped = new Set();
let queueState = "";

function showState() {
  const failed = queueState === "failed" || document.querySelector('[aria-invalid="true"]');
  const state = failed ? "failed" : beingTyped.size ? "typing" : queueState;
  if (!note) return;
  note.dataset.state = state;
  note.textContent = {
    typing: gettext("Press Enter to save"),
    saving: gettext("Saving…"),
    saved: gettext("✓ Saved"),
    failed: gettext("Not saved"),
    "": "",
  }[state];
}

/** While a field holds text that is not sent yet, the page must not say "Saved". */
export function markTyping(field, typing) {
  beingTyped[typing ? "add" : "delete"](field);
  showState();
}

export const isBeingTyped = (field) => beingTyped.has(field);

export function addToCount(more) {
  const count = document.querySelector("[data-count]");
  count.textContent = document.querySelector(".rated progress").value = Number(count.textContent) + more;
}

/** Keeps the count in step when what `holder` asks becomes answered or unanswered. */
export function markDone(holder, done) {
  if (done === undefined || Boolean(holder.dataset.done) === done) return;
  holder.dataset.done = done ? "1" : "";
  addToCount(done ? 1 : -1);
}

/** Calls `take(fresh)` with a new copy of the page, whenever there is one that no save of ours has overtaken. */
export function onFreshValues(take) {
  document.addEventListener("live:updated", ({ detail }) => detail.settled && take(detail.fresh));
}

saves.addEventListener("state", ({ detail }) => {
  queueState = detail;
  showState();
});

// One's own saves do not move the pulse, so those made elsewhere are looked for when they are likeliest.
let pause;
function lookAgain() {
  clearTimeout(pause);
  if (!document.hidden) pause = setTimeout(refreshQuietly, 200);
}
saves.addEventListener("elsewhere", lookAgain);
document.addEventListener("visibilitychange", lookAgain);
addEventListener("focus", lookAgain);
