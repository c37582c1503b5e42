// Takes an expert who follows to the failure mode that the room is on, but never in the middle of a sentence.
const KEY = "quorum-follow";
const target = () => document.querySelector("[data-focus-url]")?.dataset.focusUrl;
const following = () => sessionStorage.getItem(KEY) !== "no";
const typing = () => document.activeElement?.matches("textarea, input:not([type])") || document.querySelector('[aria-invalid="true"]');
let seen = target();

function update() {
  const box = document.querySelector("[data-follow]");
  if (box) box.checked = following();
  if (target() === seen || typing()) return;
  seen = target();
  if (seen && following() && seen !== location.pathname) location.assign(seen);
}

document.addEventListener("live:updated", update);
document.addEventListener("change", (event) => {
  if (!event.target.matches("[data-follow]")) return;
  sessionStorage.setItem(KEY, event.target.checked ? "yes" : "no");
  seen = undefined;
  update();
});
update();
