// What every page does: small conveniences, live updates, and retrying ratings that are not saved yet.
import { isExpanded, setAria } from "./dom.js";
import "./forms.js";
import { localiseTimes, refreshQuietly, watch } from "./live.js";

localiseTimes(document);
watch();

document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(event.target);
  const button = event.target.closest("button");
  if (!button) return;
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) event.preventDefault();
  if ("back" in button.dataset) history.back();
  if ("print" in button.dataset) print();
  if ("toggle" in button.dataset) setAria(button, "expanded", !isExpanded(button));
  if ("copy" in button.dataset) copy(button);
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = false;
  for (const toggle of document.querySelectorAll("[data-toggle]")) setAria(toggle, "expanded", false);
});

function copy(button) {
  const field = button.previousElementSibling;
  field.select();
  // The clipboard API exists only under HTTPS, and a LAN is often plain HTTP.
  if (navigator.clipboard) navigator.clipboard.writeText(field.value).catch(() => document.execCommand("copy"));
  else document.execCommand("copy");
  button.textContent = gettext("Copied");
}

// A filter applies as it is typed, and keeps the sorting that the address already holds.
let typing;
function applyFilter(form) {
  const url = new URL(location);
  const values = new FormData(form);
  for (const { name } of form.elements) {
    if (values.get(name)) url.searchParams.set(name, values.get(name));
    else url.searchParams.delete(name);
  }
  url.searchParams.delete("page");
  history.replaceState(null, "", url);
  refreshQuietly();
}

document.addEventListener("input", ({ target }) => {
  if (target.parentElement?.matches("[data-class]")) target.parentElement.dataset.class = target.value;
  if (!target.form?.matches("[data-filter]")) return;
  clearTimeout(typing);
  typing = setTimeout(applyFilter, target.type === "search" ? 200 : 0, target.form);
});

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-filter]")) return;
  event.preventDefault();
  applyFilter(event.target);
});
