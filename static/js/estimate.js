// The estimating page. An interval is [low, high] in per cent here, and 0..1 on the server; null is no estimate.
import { markDone } from "./save-state.js";
import { save, saves, unsaved } from "./saving.js";

const inPercent = ({ low, high }) => [low, high].map((end) => Number((end * 100).toFixed(4)));
const asChance = (percent) => Number((percent / 100).toFixed(6));

function inWords(interval) {
  if (!interval) return gettext("Not estimated");
  const [low, high] = interval;
  if (high === 0) return gettext("It does not help");
  return low === high ? `${low}%` : interpolate(gettext("%s to %s"), [`${low}%`, `${high}%`]);
}

class Estimate {
  constructor(card) {
    this.card = card;
    this.url = card.dataset.saveUrl;
    this.keys = [...card.querySelectorAll(".typical button")];
    this.inputs = [...card.querySelectorAll(".adjust input")];
    this.adjust = card.querySelector("[data-adjust]");
    const waiting = unsaved(this.url).at(-1);
    const given = waiting ? waiting.body : card.dataset.done && card.dataset;
    this.show(given ? inPercent(given) : null);

    card.addEventListener("click", ({ target }) => this.press(target.closest("button")));
    card.querySelector(".typical").addEventListener("keydown", (event) => this.move(event));
    for (const input of this.inputs) {
      if (input.type === "range") input.addEventListener("input", () => this.show(this.movedBy(input)));
      input.addEventListener("change", () => this.enter(input));
    }
  }

  press(button) {
    if (this.keys.includes(button)) this.set([Number(button.dataset.low), Number(button.dataset.high)]);
    else if (button === this.adjust) this.unfold(button.ariaExpanded !== "true");
    else if (button) this.set(null);
  }

  unfold(open) {
    this.adjust.ariaExpanded = String(open);
    this.card.querySelector(".adjust").hidden = !open;
  }

  move(event) {
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    this.keys[this.keys.indexOf(event.target) + step]?.focus();
  }

  /** One end pushes the other along, so that the two never cross. A first value alone is a single number. */
  movedBy(input) {
    const value = input.valueAsNumber;
    const [low, high] = this.interval ?? [value, value];
    return input.name === "low" ? [value, Math.max(value, high)] : [Math.min(low, value), value];
  }

  enter(input) {
    if (input.value !== "" && input.validity.valid) return this.set(this.movedBy(input));
    input.ariaInvalid = "true";
    this.complain(gettext("Not saved. Give a chance from 0 to 100."));
  }

  complain(message) {
    this.card.querySelector(".error").textContent = message;
  }

  show(interval) {
    this.interval = interval;
    const pressed = this.keys.find(({ dataset }) => `${dataset.low},${dataset.high}` === String(interval));
    for (const key of this.keys) {
      key.ariaPressed = String(key === pressed);
      key.classList.toggle("overlapped", Boolean(interval) && interval[0] < key.dataset.high && interval[1] > key.dataset.low);
      key.tabIndex = key === (pressed ?? this.keys[0]) ? 0 : -1;
    }
    for (const input of this.inputs) {
      input.value = interval?.[input.name === "low" ? 0 : 1] ?? "";
      input.removeAttribute("aria-invalid");
    }
    const reading = this.card.querySelector(".chance");
    reading.textContent = inWords(interval);
    reading.classList.toggle("given", Boolean(interval));
    this.complain("");
  }

  set(interval) {
    this.show(interval);
    const body = interval ? { low: asChance(interval[0]), high: asChance(interval[1]) } : undefined;
    save({ url: this.url, method: interval ? "PUT" : "DELETE", body, label: this.card.dataset.name });
  }

  saved(given) {
    if (given && "uncounted" in this.card.dataset) {
      delete this.card.dataset.uncounted;
      const total = document.querySelector("[data-total]");
      total.textContent = document.querySelector(".rated progress").max = Number(total.textContent) + 1;
    }
    markDone(this.card, given);
  }
}

const byUrl = new Map([...document.querySelectorAll(".estimate")].map((card) => [card.dataset.saveUrl, new Estimate(card)]));

saves.addEventListener("saved", ({ detail: { entry } }) => byUrl.get(entry.url)?.saved(entry.method === "PUT"));
saves.addEventListener("invalid", ({ detail: { entry, message } }) => byUrl.get(entry.url)?.complain(message));
