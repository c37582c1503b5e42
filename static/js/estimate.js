// The estimating page. An interval is [low, high] in per cent here, and 0..1 on the server; null is no estimate.
import { isExpanded, onLeaving, setAria } from "./dom.js";
import { isBeingTyped, markDone, markTyping, onFreshValues } from "./save-state.js";
import { save, saves, unsaved } from "./saving.js";

const inPercent = ({ low, high }) => [low, high].map((end) => Number((end * 100).toFixed(4)));
const asChance = (percent) => Number((percent / 100).toFixed(6));
const asBody = (interval) => ({ low: asChance(interval[0]), high: asChance(interval[1]) });
const shownIn = (card) => (card.dataset.done ? inPercent(card.dataset) : null);

/** NaN unless it is from 0 to 100. No thousands are that small, so a comma is always a decimal mark. */
function readPercent(text) {
  const match = text.normalize("NFKC").trim().match(/^(\d+(?:[.,]\d+)?|[.,]\d+) ?%?$/);
  const value = Number(match?.[1].replace(",", "."));
  return value <= 100 ? value : NaN;
}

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
    const [waiting] = unsaved(this.url);
    this.show(waiting ? (waiting.body ? inPercent(waiting.body) : null) : shownIn(card));

    card.addEventListener("click", ({ target }) => this.press(target.closest("button")));
    card.querySelector(".typical").addEventListener("keydown", (event) => this.move(event));
    for (const input of this.inputs) {
      input.addEventListener("input", () => {
        if (input.type === "range") this.draw(this.movedBy(input));
        else markTyping(input, true);
      });
      input.addEventListener("change", () => this.enter(input));
      input.addEventListener("blur", () => isBeingTyped(input) && this.enter(input));
      onLeaving(() => isBeingTyped(input) && this.enter(input));
    }
  }

  press(button) {
    if (this.keys.includes(button)) this.set([Number(button.dataset.low), Number(button.dataset.high)]);
    else if (button === this.adjust) this.unfold(!isExpanded(button));
    else if (button) this.set(null);
  }

  unfold(open) {
    setAria(this.adjust, "expanded", open);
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
    const value = readPercent(input.value);
    const [low, high] = this.interval ?? [value, value];
    return input.name === "low" ? [value, Math.max(value, high)] : [Math.min(low, value), value];
  }

  enter(input) {
    if (Number.isNaN(readPercent(input.value))) {
      setAria(input, "invalid", true);
      this.complain(gettext("Not saved. Give a chance from 0 to 100."));
    } else this.set(this.movedBy(input), this.interval);
    markTyping(input, false);
  }

  complain(message) {
    this.card.querySelector(".error").textContent = message;
  }

  show(interval) {
    this.interval = interval;
    this.draw(interval);
  }

  /** Show a stored interval, but not over a number that is being typed. */
  offer(interval) {
    if (String(interval) !== String(this.interval) && !this.inputs.some(isBeingTyped)) this.show(interval);
  }

  draw(interval) {
    const pressed = this.keys.find(({ dataset }) => `${dataset.low},${dataset.high}` === String(interval));
    for (const key of this.keys) {
      setAria(key, "pressed", key === pressed);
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

  /** `from` is the interval whose other end it keeps. */
  set(interval, from) {
    this.show(interval);
    const change = interval ? { method: "PUT", body: asBody(interval) } : { method: "DELETE" };
    save({ url: this.url, label: this.card.dataset.name, was: from ? asBody(from) : undefined, ...change });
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
saves.addEventListener("invalid", (event) => {
  const estimate = byUrl.get(event.detail.entry.url);
  if (!estimate) return;
  event.preventDefault();
  estimate.complain(event.detail.message);
});
saves.addEventListener("replaced", ({ detail: { url, values } }) => {
  byUrl.get(url)?.offer(values.low == null ? null : inPercent(values));
});
onFreshValues((fresh) => {
  for (const card of fresh.querySelectorAll(".estimate")) {
    byUrl.get(card.dataset.saveUrl)?.offer(shownIn(card));
    byUrl.get(card.dataset.saveUrl)?.saved(Boolean(card.dataset.done));
  }
});
