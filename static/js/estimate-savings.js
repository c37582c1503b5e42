// The savings page: a column of amounts that saves as one leaves each field.
import { markDone } from "./save-state.js";
import { save, saves, unsaved } from "./saving.js";

const inputs = [...document.querySelectorAll(".savings input")];
const byUrl = new Map(inputs.map((input) => [input.dataset.saveUrl, input]));
const sent = new Map();

function complain(input, message) {
  input.ariaInvalid = String(Boolean(message));
  input.nextElementSibling.textContent = message;
}

function send(input) {
  if (sent.get(input) === input.value) return;
  sent.set(input, input.value);
  // A comma before one or two last digits is a decimal mark. Before three it groups thousands, as on our pages.
  const typed = input.value.replace(/\s/g, "");
  const amount = /^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(typed) ? typed.replaceAll(",", "") : typed.replace(/^(\d+),(\d{1,2})$/, "$1.$2");
  if (amount.startsWith("-")) return complain(input, gettext("Not saved. A saving cannot be below 0."));
  if (!/^(\d+(\.\d{1,2})?)?$/.test(amount)) return complain(input, gettext("Not saved. Write it like 1200.50."));
  complain(input, "");
  save({ url: input.dataset.saveUrl, method: "PUT", body: { saving: amount || null }, label: input.dataset.name });
}

inputs.forEach((input, index) => {
  for (const { body } of unsaved(input.dataset.saveUrl)) input.value = body.saving ?? "";
  sent.set(input, input.value);
  input.addEventListener("change", () => send(input));
  input.addEventListener("keydown", (event) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    inputs[index + step]?.focus();
    inputs[index + step]?.select();
    send(input);
  });
  input.addEventListener("paste", (event) => {
    const lines = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/);
    if (lines.length < 2) return;
    event.preventDefault();
    const below = inputs.slice(index);
    if (lines.length > below.length) {
      return complain(input, interpolate(gettext("Not pasted: %s amounts, but only %s rows from here down."), [lines.length, below.length]));
    }
    lines.forEach((line, place) => {
      below[place].value = line.trim();
      send(below[place]);
    });
  });
});
addEventListener("pagehide", () => inputs.forEach(send));

saves.addEventListener("saved", ({ detail: { entry, answer } }) => {
  if (byUrl.has(entry.url)) markDone(byUrl.get(entry.url).closest("tr"), answer.saving !== null);
});
saves.addEventListener("invalid", ({ detail: { entry, message } }) => byUrl.has(entry.url) && complain(byUrl.get(entry.url), message));
