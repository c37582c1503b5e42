// Takes an expert who follows to the failure mode that the room is on, but never in the middle of a rating.
import { inTab } from "./storage.js";

const FOLLOW = "quorum-follow";
const ARRIVING = "quorum-followed-to";
const QUIET_MS = 2000;
const ARRIVAL_MS = 1000;
const target = () => document.querySelector("[data-focus-url]")?.dataset.focusUrl;
const following = () => inTab.get(FOLLOW) !== "no";
const typing = () => document.activeElement?.matches("textarea, input:not([type])");
let seen = target();
let lastTouch = -Infinity;
let midRating = () => false;
let pause;

/** For how many ms this page should take no rating: it came unasked, so a key or a tap was meant for the last one. */
export const arrivalPause = inTab.get(ARRIVING) === location.pathname ? ARRIVAL_MS : 0;
inTab.remove(ARRIVING);

/** The page is not left while `test()` holds. */
export function waitWhile(test) {
  midRating = test;
}

function update() {
  clearTimeout(pause);
  const box = document.querySelector("[data-follow]");
  if (box) box.checked = following();
  const away = target() !== seen && target() && following() && target() !== location.pathname;
  const busy = midRating() || typing() || document.querySelector('[aria-invalid="true"]');
  const hint = document.querySelector("[data-follow-later]");
  if (hint) hint.hidden = !(away && busy);
  if (!away) {
    seen = target();
  } else if (busy || performance.now() - lastTouch < QUIET_MS) {
    pause = setTimeout(update, 250);
  } else {
    seen = target();
    inTab.set(ARRIVING, seen);
    location.assign(seen);
  }
}

document.addEventListener("live:updated", update);
for (const type of ["keydown", "pointerdown", "input"]) {
  document.addEventListener(type, (event) => event.target.closest?.(".factors") && (lastTouch = performance.now()));
}
document.addEventListener("change", (event) => {
  if (!event.target.matches("[data-follow]")) return;
  inTab.set(FOLLOW, event.target.checked ? "yes" : "no");
  seen = undefined;
  update();
});
update();
