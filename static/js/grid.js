// The rating grid: a spreadsheet's keys, saved cell by cell.
import { isComposing, onLeaving, setAria } from "./dom.js";
import { addToCount, isBeingTyped, markTyping, onFreshValues } from "./save-state.js";
import { save, saves, unsaved } from "./saving.js";

const rows = new Map([...document.querySelectorAll(".grid tbody tr")].map((row) => [row.dataset.saveUrl, row]));
const cells = [...document.querySelectorAll(".grid input")];
const cellOf = ({ url, key }) => rows.get(url)?.querySelector(`[name="${key}"]`);
const complaints = new Map();
const labelOf = (cell) => cell.getAttribute("aria-label");

function send(cell) {
  cell.classList.add("unsaved");
  const url = cell.closest("tr").dataset.saveUrl;
  save({ url, key: cell.name, body: { [cell.name]: cell.value }, label: labelOf(cell) });
  markTyping(cell, false);
}

const commit = (cell) => isBeingTyped(cell) && send(cell);

function complain(cell, message) {
  complaints.set(cell, message && `${labelOf(cell)}: ${message}`);
  setAria(cell, "invalid", message ? true : null);
  const row = cell.closest("tr");
  const all = [...row.querySelectorAll("input")].map((each) => complaints.get(each) ?? "");
  row.querySelector(".error").textContent = all.join(" ").trim();
}

function enter(cell) {
  cell?.focus();
  cell?.select();
}

const inputsOf = (row) => [...row.querySelectorAll("input")];
const columnOf = (cell) => cell.closest("td").cellIndex;
/** An effect's line has only a severity, and the lines of its rows have none. */
const inputAt = (row, column) => row?.cells[column]?.querySelector("input");

function nextInColumn(cell, direction) {
  let row = cell.closest("tr");
  do row = row[direction];
  while (row && !inputAt(row, columnOf(cell)));
  return inputAt(row, columnOf(cell));
}

/** Confirms just what the line shows: an empty body would also confirm the row's effects, which are on other lines. */
function confirmLine(row) {
  const { saveUrl: url, name: label, done } = row.dataset;
  const inputs = inputsOf(row);
  if (done || inputs[0].readOnly) return;
  if (inputs.length === 3 || row.matches(".effect")) return save({ url, body: {}, label });
  for (const { name, value } of inputs) {
    const settling = !value || unsaved(url).some((entry) => entry.key === name) || row.querySelector("[aria-invalid]");
    if (!settling) save({ url, key: name, body: { [name]: value }, was: { [name]: value }, label });
  }
}

function key(event, cell, index) {
  const whole = cell.selectionStart === 0 && cell.selectionEnd === cell.value.length;
  const move = {
    Enter: () => cells[index + (event.shiftKey ? -1 : 1)],
    ArrowDown: () => nextInColumn(cell, "nextElementSibling"),
    ArrowUp: () => nextInColumn(cell, "previousElementSibling"),
    ArrowRight: (whole || cell.selectionStart === cell.value.length) && (() => cells[index + 1]),
    ArrowLeft: (whole || cell.selectionEnd === 0) && (() => cells[index - 1]),
  }[event.key];
  if (!move || isComposing(event) || (event.shiftKey && event.key !== "Enter")) return;
  event.preventDefault();
  const [row, target] = [cell.closest("tr"), move()];
  commit(cell);
  enter(target ?? cell);
  if (event.key === "Enter" && !event.shiftKey && !row.contains(target ?? null)) confirmLine(row);
}

function paste(event, cell) {
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  if (!/[\t\n]/.test(text) || cell.readOnly) return;
  event.preventDefault();
  // A spreadsheet quotes a cell that holds line breaks.
  const flat = text.replace(/"([^"\t]*\n[^"\t]*)"/g, (_, inner) => inner.replace(/\s+/g, " "));
  const [lines, top] = [cell.closest("tbody").rows, cell.closest("tr").sectionRowIndex];
  const places = flat.split(/\r?\n/).flatMap((line, down) =>
    line.split("\t").map((value, across) => [inputAt(lines[top + down], columnOf(cell) + across), value]),
  );
  if (places.some(([input, value]) => !input && value.trim())) {
    return complain(cell, gettext("The copied block does not fit from here, so nothing was pasted."));
  }
  for (const [input, value] of places) if (input) send(Object.assign(input, { value }));
}

cells.forEach((cell, index) => {
  if (cell.value !== cell.defaultValue) markTyping(cell, true); // on a slow network, before this script had come
  if (cell !== document.activeElement) commit(cell);
  cell.addEventListener("input", () => markTyping(cell, true));
  for (const type of ["change", "blur"]) cell.addEventListener(type, () => commit(cell));
  cell.addEventListener("keydown", (event) => key(event, cell, index));
  cell.addEventListener("paste", (event) => paste(event, cell));
  cell.addEventListener("focus", () => {
    for (const legend of document.querySelectorAll("[data-legend]")) legend.hidden = legend.dataset.legend !== cell.name;
  });
});

for (const entry of [...rows.keys()].flatMap(unsaved)) {
  if (entry.key) Object.assign(cellOf(entry), { value: entry.body[entry.key], className: "unsaved" });
}

/** Shows stored values, but not over text that is being typed, is on its way, or waits to be corrected. */
function offer(url, values) {
  for (const cell of rows.get(url)?.querySelectorAll("input") ?? []) {
    const pending = unsaved(url).find((entry) => entry.key === cell.name);
    const text = pending ? pending.body[cell.name] : values[cell.name];
    if (text === undefined || isBeingTyped(cell) || complaints.get(cell)) continue;
    cell.classList.toggle("unsaved", Boolean(pending));
    setText(cell, text);
  }
}

/** A cell that was just entered stays selected, or the next key would be added to its text. */
function setText(cell, text) {
  if (cell.value === text) return;
  const selected = cell === document.activeElement && cell.selectionEnd - cell.selectionStart === cell.value.length;
  cell.value = text;
  if (selected) cell.select();
}

saves.addEventListener("replaced", ({ detail: { url, values } }) => offer(url, values));
onFreshValues((fresh) => {
  for (const row of fresh.querySelectorAll(".grid tbody tr")) {
    const { saveUrl, done, answered } = row.dataset;
    offer(saveUrl, Object.fromEntries([...row.querySelectorAll("input")].map(({ name, value }) => [name, value])));
    if (rows.has(saveUrl)) Object.assign(rows.get(saveUrl).dataset, { done, answered });
  }
});

/** From the answer to a save. Only an effect's line can go by `done`: a row's speaks for its shared effects too. */
function recount(row, answer) {
  const isAnswered = ({ name }) =>
    Array.isArray(answer.no_opinion)
      ? (answer[name] || answer.no_opinion.includes(name)) && !answer.changed_since_rated.includes(name)
      : answer.done;
  const answered = inputsOf(row).filter(isAnswered).length;
  addToCount(answered - Number(row.dataset.answered));
  Object.assign(row.dataset, { answered, done: answered === inputsOf(row).length ? "1" : "" });
}

saves.addEventListener("saved", ({ detail: { entry, answer } }) => {
  const row = rows.get(entry.url);
  if (row) recount(row, answer);
  if (row?.dataset.done) row.querySelector(".outdated")?.remove();
  const cell = cellOf(entry);
  if (!cell) return;
  cell.classList.remove("unsaved");
  complain(cell, "");
  const stored = answer[entry.key] || (entry.body[entry.key].trim() ? "?" : "");
  if (!isBeingTyped(cell)) setText(cell, stored);
});

saves.addEventListener("invalid", (event) => {
  const cell = cellOf(event.detail.entry);
  if (!cell) return;
  event.preventDefault();
  complain(cell, event.detail.message);
});

document.getElementById("next-unrated")?.addEventListener("click", () => {
  const row = [...rows.values()].find((each) => !each.dataset.done);
  const inputs = [...(row?.querySelectorAll("input") ?? [])];
  enter(inputs.find((cell) => !cell.value) ?? inputs[0]);
});

onLeaving(() => cells.forEach(commit));
