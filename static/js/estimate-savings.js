// The savings page: a column of amounts that saves as one leaves each field. The server reads what is typed.
import { isComposing, onLeaving, setAria } from "./dom.js";
import { isBeingTyped, markDone, markTyping, onFreshValues } from "./save-state.js";
import { save, saves, unsaved } from "./saving.js";

const inputs = [...document.querySelectorAll(".savings input")];
const byUrl = new Map(inputs.map((input) => [input.dataset.saveUrl, input]));
/** What the server is known to hold. Facilitators share these, so each edit says which value it replaces. */
const stored = new Map(inputs.map((input) => [input, input.defaultValue]));

function complain(input, message) {
  setAria(input, "invalid", message ? true : null);
  input.nextElementSibling.textContent = message;
}

function send(input) {
  const [body, was] = [input.value.trim(), stored.get(input)].map((amount) => ({ saving: amount || null }));
  complain(input, "");
  save({ url: input.dataset.saveUrl, method: "PUT", body, was, label: input.dataset.name });
  markTyping(input, false);
}

const commit = (input) => isBeingTyped(input) && send(input);

/** Shows how the server read it, but not over text that is being typed or waits to be corrected. */
function offer(input, amount) {
  if (!input || isBeingTyped(input) || input.hasAttribute("aria-invalid")) return;
  const text = typeof amount === "number" ? amount.toFixed(2).replace(/\.00$/, "") : (amount ?? "");
  const selected = input === document.activeElement && input.selectionEnd - input.selectionStart === input.value.length;
  if (!unsaved(input.dataset.saveUrl).length) stored.set(input, text);
  if (input.value === text) return;
  input.value = text;
  if (selected) input.select();
}

inputs.forEach((input, index) => {
  if (input.value !== input.defaultValue) markTyping(input, true); // on a slow network, before this script had come
  if (input !== document.activeElement) commit(input);
  for (const { body } of unsaved(input.dataset.saveUrl)) offer(input, body.saving);
  input.addEventListener("input", () => markTyping(input, true));
  for (const type of ["change", "blur"]) input.addEventListener(type, () => commit(input));
  input.addEventListener("keydown", (event) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || isComposing(event)) return;
    event.preventDefault();
    inputs[index + step]?.focus();
    inputs[index + step]?.select();
    commit(input);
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
onLeaving(() => inputs.forEach(commit));

saves.addEventListener("saved", ({ detail: { entry, answer } }) => {
  const input = byUrl.get(entry.url);
  if (!input) return;
  stored.set(input, answer.saving?.toFixed(2) ?? "");
  offer(input, answer.saving);
  markDone(input.closest("tr"), answer.saving !== null);
});
saves.addEventListener("invalid", ({ detail: { entry, message } }) => {
  if (byUrl.has(entry.url)) complain(byUrl.get(entry.url), `${gettext("Not saved.")} ${message}`);
});
saves.addEventListener("replaced", ({ detail: { url, values } }) => offer(byUrl.get(url), values.saving));
onFreshValues((fresh) => {
  for (const input of fresh.querySelectorAll(".savings input")) offer(byUrl.get(input.dataset.saveUrl), input.value);
});
