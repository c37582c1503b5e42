// Working down Discuss next by keyboard. Enter acts on the entry that has the focus, so a live reordering cannot
// turn it to another.
import { inTab } from "./storage.js";

const entries = () => [...document.querySelectorAll("#agenda > [tabindex]")];

function accept(entry) {
  const form = entry.querySelector("[data-accept]");
  const lacking = form?.querySelector("input:invalid");
  if (lacking) lacking.focus();
  else form?.querySelector("button").click();
}

document.addEventListener("keydown", (event) => {
  const place = entries().indexOf(event.target);
  if (place < 0 || event.ctrlKey || event.metaKey || event.altKey) return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) entries()[place + step]?.focus();
  // A key that is held down would go on to accept the next page's entry too.
  else if (event.key === "Enter" && !event.repeat) accept(event.target);
  if (step ? entries()[place + step] : event.key === "Enter") event.preventDefault();
});

// The page comes anew after each decision, and takes up at the place in the list where that was.
const PLACE = `quorum-agenda-place:${location.pathname}`;
document.addEventListener("submit", ({ target }) => {
  inTab.set(PLACE, Math.max(entries().indexOf(target.closest("li")), 0));
});

const place = Math.min(inTab.get(PLACE) ?? 0, entries().length - 1);
inTab.set(PLACE, 0);
const marked = document.activeElement === document.body && entries()[place];
if (marked) {
  marked.focus({ preventScroll: true });
  // Enter must not accept what is out of sight. A phone has no such key, and stays at the top.
  if (place > 0 || matchMedia("(pointer: fine)").matches) marked.scrollIntoView({ block: "nearest" });
}
