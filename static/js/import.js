// The import page: keeps the file and the user's corrections, and sends both for every preview and for the import.
import { upload } from "./import-upload.js";

const part = (id) => document.getElementById(id);
const form = part("import");
const preview = part("preview");
let file, options, columns, experts, pending;
let storing = false;

function fail(message) {
  part("failure").hidden = !message;
  part("failure").firstElementChild.textContent = message ?? "";
  part("retry").hidden = !file;
}

function startOver() {
  pending?.abort();
  [file, options, columns, experts] = [null, new Map(), new Map(), new Map()];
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
  for (const [name, value] of options) body.set(name, value);
  for (const [letter, role] of columns) body.append("column", `${letter}=${role}`);
  for (const [name, member] of experts) body.append("expert", `${name}=${member}`);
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
  const wasOpen = part("top-rows")?.open;
  preview.innerHTML = html;
  if (wasOpen && part("top-rows")) part("top-rows").open = true;
  const again = focused?.id && part(focused.id);
  if (!again) return part("outcome").focus();
  // The problems above may have grown or shrunk; the control in use stays where it was.
  again.focus({ preventScroll: true });
  scrollBy(0, again.getBoundingClientRect().top - top);
}

function setOption(name, value) {
  if (value === "") options.delete(name);
  else options.set(name, value);
  // Corrections that were made for one reading of the file mean nothing in another.
  if (["sheet", "content"].includes(name)) options.delete("header_row");
  if (["sheet", "content", "header_row"].includes(name)) columns.clear();
  if (["sheet", "content", "header_row", "encoding"].includes(name)) experts.clear();
}

function setColumn(line) {
  const expert = line.querySelector("input")?.value.trim();
  columns.set(line.dataset.column, line.querySelector("select").value + (expert === undefined ? "" : `:${expert}`));
  experts.clear();
}

preview.addEventListener("change", ({ target }) => {
  const { option, expert } = target.dataset;
  if (!target.reportValidity()) return;
  if (option) setOption(option, target.type === "checkbox" ? String(target.checked) : target.value);
  else if (expert) experts.set(expert, target.value);
  else setColumn(target.closest("[data-column]"));
  send();
});

preview.addEventListener("click", ({ target }) => {
  const option = ["scale", "factors", "content"].find((name) => target.dataset[name]);
  if (option) setOption(option, target.dataset[option]);
  if (option || target.id === "confirm") send(target.id === "confirm");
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
