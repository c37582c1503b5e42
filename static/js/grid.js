// The rating grid: a spreadsheet's keys, saved cell by cell.
import { markDone } from "./save-state.js";
import { save, saves, unsaved } from "./saving.js";

const COLUMNS = 3;
const rows = new Map([...document.querySelectorAll(".grid tbody tr")].map((row) => [row.dataset.saveUrl, row]));
const cells = [...document.querySelectorAll(".grid input")];
const cellOf = ({ url, key }) => rows.get(url)?.querySelector(`[name="${key}"]`);
const complaints = new Map();

function send(cell) {
  cell.classList.add("unsaved");
  const url = cell.closest("tr").dataset.saveUrl;
  save({ url, key: cell.name, body: { [cell.name]: cell.value }, label: cell.ariaLabel });
}

function complain(cell, message) {
  complaints.set(cell, message && `${cell.ariaLabel}: ${message}`);
  cell.ariaInvalid = message ? "true" : null;
  const row = cell.closest("tr");
  row.querySelector(".error").textContent = [...row.querySelectorAll("input")].map((each) => complaints.get(each) ?? "").join(" ").trim();
}

function enter(cell) {
  cell?.focus();
  cell?.select();
}

function key(event, cell, index) {
  const whole = cell.selectionStart === 0 && cell.selectionEnd === cell.value.length;
  const step = {
    Enter: event.shiftKey ? -1 : 1,
    ArrowDown: COLUMNS,
    ArrowUp: -COLUMNS,
    ArrowRight: whole || cell.selectionStart === cell.value.length ? 1 : 0,
    ArrowLeft: whole || cell.selectionEnd === 0 ? -1 : 0,
  }[event.key];
  if (!step || (event.shiftKey && event.key !== "Enter")) return;
  event.preventDefault();
  const { saveUrl, name, done } = cell.closest("tr").dataset;
  const leavesRow = event.key === "Enter" && step === 1 && index % COLUMNS === COLUMNS - 1;
  if (!cells[index + step]) cell.blur(); // sends the last cell, which has no next one to move to
  enter(cells[index + step] ?? cell);
  if (leavesRow && !done && !cell.readOnly) save({ url: saveUrl, body: {}, label: name });
}

function paste(event, index) {
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  if (!/[\t\n]/.test(text) || cells[index].readOnly) return;
  event.preventDefault();
  // A spreadsheet quotes a cell that holds line breaks.
  const lines = text.replace(/"([^"\t]*\n[^"\t]*)"/g, (_, inner) => inner.replace(/\s+/g, " ")).split(/\r?\n/).map((line) => line.split("\t"));
  const fits = lines.every((values, down) => (index % COLUMNS) + values.length <= COLUMNS && cells[index + down * COLUMNS]);
  if (!fits) return complain(cells[index], gettext("The copied block does not fit from here, so nothing was pasted."));
  lines.forEach((values, down) =>
    values.forEach((value, across) => send(Object.assign(cells[index + down * COLUMNS + across], { value }))),
  );
}

cells.forEach((cell, index) => {
  cell.addEventListener("change", () => send(cell));
  cell.addEventListener("keydown", (event) => key(event, cell, index));
  cell.addEventListener("paste", (event) => paste(event, index));
  cell.addEventListener("focus", () => {
    for (const legend of document.querySelectorAll("[data-legend]")) legend.hidden = legend.dataset.legend !== cell.name;
  });
});

for (const entry of [...rows.keys()].flatMap(unsaved)) {
  if (entry.key) Object.assign(cellOf(entry), { value: entry.body[entry.key], className: "unsaved" });
}

saves.addEventListener("saved", ({ detail: { entry, answer } }) => {
  if (rows.has(entry.url)) markDone(rows.get(entry.url), answer.done);
  const cell = cellOf(entry);
  if (!cell) return;
  cell.classList.remove("unsaved");
  complain(cell, "");
  const stored = answer[entry.key] || (cell.value.trim() ? "?" : "");
  if (cell.value === entry.body[entry.key] && cell.value !== stored) cell.value = stored;
});

saves.addEventListener("invalid", ({ detail: { entry, message } }) => cellOf(entry) && complain(cellOf(entry), message));

document.getElementById("next-unrated")?.addEventListener("click", () => {
  const row = [...rows.values()].find((each) => !each.dataset.done);
  const inputs = [...(row?.querySelectorAll("input") ?? [])];
  enter(inputs.find((cell) => !cell.value) ?? inputs[0]);
});

// A cell that is still being typed in has not fired "change" yet.
addEventListener("pagehide", () => document.activeElement?.blur());
