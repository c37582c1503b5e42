// The import page: keeps the file and the user's corrections, and sends both for every preview and for the import.
import { Choices } from "./import-choices.js";
import { upload } from "./import-upload.js";

const part = (id) => document.getElementById(id);
const form = part("import");
const preview = part("preview");
let file, choices, pending;
let storing = false;

function fail(message) {
  part("failure").hidden = !message;
  part("failure").firstElementChild.textContent = message ?? "";
  part("retry").hidden = !file;
}

function startOver() {
  pending?.abort();
  [file, choices] = [null, new Choices()];
  part("file").value = "";
  part("source").hidden = false;
  part("so-far")?.removeAttribute("hidden");
  part("chosen").hidden = part("working").hidden = true;
  preview.replaceChildren();
  fail(null);
}

async function choose(chosen) {
  if (!chosen || storing) return;
  if (chosen.size > Number(form.dataset.limit)) {
    startOver();
    return fail(gettext("The file is larger than the limit of 20 MB."));
  }
  // A copy, so that what is imported is what was previewed, even if the file is saved again meanwhile.
  const bytes = await chosen.arrayBuffer().catch(() => null);
  startOver();
  if (!bytes) return fail(gettext("This could not be opened. Choose a file, and close it in other programs first."));
  file = new File([bytes], chosen.name);
  part("chosen-name").textContent = file.name;
  part("chosen").hidden = false;
  part("source").hidden = true;
  part("so-far")?.setAttribute("hidden", "");
  send();
}

function requestBody(confirm) {
  const body = new FormData();
  choices.addTo(body);
  if (confirm) body.set("confirm", "true");
  body.set("file", file);
  return body;
}

function showStep(text, share) {
  part("step").textContent = text;
  if (share === undefined) part("sent").removeAttribute("value");
  else part("sent").value = share;
}

function setBusy(busy, confirm) {
  storing = busy && confirm;
  part("working").hidden = !busy;
  preview.setAttribute("aria-busy", String(busy));
  part("start-over").disabled = storing;
  preview.toggleAttribute("inert", storing);
}

async function send(confirm = false) {
  if (storing) return; // where `inert` is not known
  pending?.abort();
  const { signal } = (pending = new AbortController());
  const onSent = (share) => showStep(gettext("Sending the file…"), share);
  fail(null);
  onSent(0);
  setBusy(true, confirm);
  // What is on the page no longer says what an import would do.
  if (part("confirm")) part("confirm").disabled = true;
  try {
    const { html, stored } = await upload(requestBody(confirm), { signal, onSent, onStep: showStep });
    setBusy(false);
    if (stored) part("so-far")?.remove(); // it tells of the import before this one
    redraw(html, confirm);
  } catch (error) {
    if (signal.aborted) return;
    setBusy(false);
    fail(error.message);
    part("retry").focus();
  }
}

function redraw(html, confirmed) {
  const focused = preview.contains(document.activeElement) && !confirmed ? document.activeElement : null;
  const top = focused?.getBoundingClientRect().top;
  const all = (selector) => [...preview.querySelectorAll(selector)];
  const opened = all("details[id]").map(({ id, open }) => [id, { open }]);
  const scrolled = all(".scroll[id]").map(({ id, scrollLeft, scrollTop }) => [id, { scrollLeft, scrollTop }]);
  const levels = new Map(all("[data-level]").map((box) => [box.dataset.level, box.dataset.chosen && box.value]));
  preview.innerHTML = html;
  for (const [id, state] of [...opened, ...scrolled]) if (part(id)) Object.assign(part(id), state);
  for (const box of all("[data-level]")) {
    if (levels.get(box.dataset.level)) [box.value, box.dataset.chosen] = [levels.get(box.dataset.level), "yes"];
  }
  const again = focused?.id && part(focused.id);
  if (!again) return part("outcome").focus();
  // The problems above may have grown or shrunk; the control in use stays where it was.
  again.focus({ preventScroll: true });
  scrollBy(0, again.getBoundingClientRect().top - top);
}

function setRole(control) {
  const keys = [...control.closest("[data-table]").querySelectorAll("[data-key]")].map(({ dataset }) => dataset.key);
  const [role, expert] = [control.querySelector("select").value, control.querySelector("input")?.value.trim()];
  const isRating = /^(severity|occurrence|detection)(_reason)?$/.test(role);
  choices.setRole(control.dataset.key, isRating && expert !== undefined ? `${role}:${expert}` : role, keys);
}

function setRow(box, sheet) {
  const row = `${sheet}!${box.dataset.row}`;
  if (!box.value) return choices.entries("row").delete(row);
  if (box.value !== "header") return choices.set("row", `${row}=${box.value}`);
  if (sheet) choices.set("sheet", sheet);
  choices.set("header_row", box.dataset.row);
}

function takeChange(box) {
  const { option, expert, reverse, row, readSheet } = box.dataset;
  const sheet = box.closest("[data-sheet]")?.dataset.sheet;
  if (option) return choices.set(option, box.type === "checkbox" ? String(box.checked) : box.value);
  if (expert) return choices.set("expert", `${expert}=${box.value}`);
  if (reverse) return choices.tick("reverse", reverse, box.checked);
  if (row) return setRow(box, sheet);
  if (readSheet === undefined) return setRole(box.closest("[data-key]"));
  choices.tick("also_sheet", sheet, box.checked);
  choices.tick("skip_sheet", sheet, !box.checked);
}

preview.addEventListener("change", ({ target }) => {
  if (target.dataset.level) return void (target.dataset.chosen = "yes"); // sent with its question's button
  if (!target.reportValidity()) return;
  takeChange(target);
  send();
});

function useLevels(question) {
  const boxes = [...question.querySelectorAll("[data-level]")];
  if (!boxes.every((box) => box.reportValidity())) return;
  for (const box of boxes) choices.set("level", `${box.dataset.level}=${box.value}`);
  send();
}

preview.addEventListener("click", ({ target }) => {
  if (target.id === "confirm") return void send(true);
  if ("useLevels" in target.dataset) return useLevels(target.closest(".question"));
  if (target.id === "afresh") choices.takeBackAnswers();
  else if (!target.dataset.choices) return;
  for (const [name, value] of JSON.parse(target.dataset.choices ?? "[]")) {
    choices.set(name, value, ["titled", "level"].includes(name) ? undefined : value);
  }
  send();
});

function usePasted() {
  const text = part("pasted").value;
  if (text.trim()) choose(new File([text], `${gettext("Pasted rows")}.tsv`));
  else fail(gettext("Paste the rows first, with their header."));
}

form.addEventListener("submit", (event) => event.preventDefault());
part("file").addEventListener("change", ({ target }) => choose(target.files[0]));
part("use-pasted").addEventListener("click", usePasted);
part("retry").addEventListener("click", () => send());
part("start-over").addEventListener("click", () => {
  startOver();
  part("file").focus();
});

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.toggle("dragging", type === "dragover");
    if (type === "drop") choose(event.dataTransfer.files[0]);
  });
}
addEventListener("beforeunload", (event) => storing && event.preventDefault());
startOver();
