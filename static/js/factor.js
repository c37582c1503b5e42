// One factor's panel on the rating page: the scale, its bars, and the typed notation, kept in step.
import { inWords, read, scaled, shareAt, span, total, write } from "./belief.js";

const NO_OPINION = "?";
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

export class Factor {
  /** `changed(text)` is called with each new belief, and `finished()` when a key has rated it. */
  constructor(panel, { changed, finished }) {
    Object.assign(this, { panel, changed, finished, anchor: null });
    this.input = panel.querySelector(".typed input");
    this.keys = [...panel.querySelectorAll("[data-level]")];
    this.show(this.input.value);

    panel.addEventListener("click", (event) => this.click(event));
    panel.querySelector(".scale").addEventListener("keydown", (event) => this.key(event));
    this.input.addEventListener("change", () => changed(this.input.value));
    this.input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // or it would also press whatever gets the focus next
      finished();
    });
  }

  /** Draw a belief in canonical notation, such as the server's reading of what was typed. */
  show(text) {
    if (text !== this.text) {
      this.text = text;
      this.parts = read(text);
      this.anchor = null;
      const [first, second] = this.parts;
      this.mode = second ? "split" : first && first.low !== first.high ? "range" : "one";
    }
    this.input.value = text;
    this.complain("");
    this.draw();
  }

  complain(message) {
    this.input.ariaInvalid = message ? "true" : null;
    this.panel.querySelector(".error").textContent = message;
  }

  focus() {
    this.keys.find((key) => key.tabIndex === 0).focus();
  }

  get sureness() {
    return this.parts.length ? Math.max(Math.round(total(this.parts)), 20) : 100;
  }

  set(parts, text = write(parts)) {
    this.parts = parts;
    this.text = text;
    this.show(text);
    this.changed(text);
  }

  click(event) {
    const data = event.target.closest("button")?.dataset ?? {};
    if (data.level) this.pick(Number(data.level), event.shiftKey);
    else if (data.sure && this.parts.length) this.set(scaled(this.parts, Number(data.sure)));
    else if ("noOpinion" in data) this.set([], this.text === NO_OPINION ? "" : NO_OPINION);
    else if ("wording" in data) event.target.ariaPressed = String(this.panel.classList.toggle("worded"));
    else if (data.mode) {
      this.mode = data.mode;
      // A level that is already chosen is the natural first end of a range.
      const [only, more] = this.parts;
      this.anchor = data.mode === "range" && only && !more && only.low === only.high ? only.low : null;
      this.draw();
    }
  }

  pick(level, stretch) {
    const share = this.sureness;
    const from = this.anchor ?? (stretch ? this.parts[0]?.low : null);
    if (from) {
      [this.mode, this.anchor] = ["range", null];
      this.set([{ low: Math.min(from, level), high: Math.max(from, level), share }]);
    } else if (this.mode === "split") {
      const others = this.parts.filter(({ low, high }) => level < low || level > high);
      const chosen = others.length < this.parts.length ? others : [...others, { low: level, high: level }];
      this.set(scaled(chosen.map((part) => ({ ...part, share: 1 })).sort((a, b) => a.low - b.low), share));
    } else {
      this.anchor = this.mode === "range" ? level : null;
      this.set([{ low: level, high: level, share: 100 }]);
    }
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 }[event.key];
    // Some layouts need Shift for a digit, so Shift means "range" only when it turned the digit into a symbol.
    const typed = /^\d$/.test(event.key);
    const digit = typed ? event.key : event.code.match(/^Digit(\d)$/)?.[1];
    const level = Number(digit) || 10;
    if (step) {
      this.keys[this.keys.indexOf(event.target) + step]?.focus();
    } else if (event.key === NO_OPINION) {
      this.set([], NO_OPINION);
      this.finished();
    } else if (digit && level <= this.keys.length) {
      this.pick(level, event.shiftKey && !typed);
      if (this.mode !== "split" && !this.anchor && this.parts.length) this.finished();
      else this.keys[level - 1].focus();
    } else return;
    event.preventDefault();
  }

  draw() {
    const press = (selector, test) => {
      for (const button of this.panel.querySelectorAll(selector)) button.ariaPressed = String(test(button.dataset));
    };
    const silent = this.text === NO_OPINION;
    press("[data-no-opinion]", () => silent);
    press("[data-mode]", ({ mode }) => mode === this.mode && !(silent && mode === "one"));
    press("[data-sure]", ({ sure }) => this.parts.length > 0 && Math.round(total(this.parts)) === Number(sure));
    for (const button of this.panel.querySelectorAll("[data-sure]")) button.disabled = !this.parts.length;
    this.keys.forEach((key, index) => {
      const share = shareAt(this.parts, index + 1);
      key.ariaPressed = String(share > 0);
      key.tabIndex = index + 1 === Math.min(this.parts[0]?.low ?? 1, this.keys.length) ? 0 : -1;
      key.classList.toggle("anchor", this.anchor === index + 1);
      key.style.setProperty("--share", `${share}%`);
      key.querySelector(".share").textContent = share ? `${Math.round(share)}%` : "";
    });
    this.drawReading(silent);
    this.drawSliders();
  }

  drawReading(silent) {
    const line = (level) => this.keys[level - 1]?.querySelector(".line").textContent ?? "";
    const likeliest = this.parts.toSorted((a, b) => b.share - a.share)[0];
    const ends = likeliest ? new Set([likeliest.low, likeliest.high]) : [1, this.keys.length];
    const bare = this.parts.length === 1 && ends.size === 1;
    const wording = [...ends].map((level) => (bare ? line(level) : `${level}: ${line(level)}`)).join(" … ");
    let hint = "";
    if (this.mode === "range" && (this.anchor || !likeliest)) {
      hint = this.anchor ? gettext("Now choose the other end.") : gettext("Choose one end of the range.");
    } else if (this.mode === "split" && this.parts.length < 2) {
      hint = gettext("Choose every level that could be right.");
    } else if (silent) {
      hint = gettext("You are left out of this factor.");
    }
    const said = silent ? gettext("No opinion") : likeliest ? inWords(this.parts) : "";
    const rest = make("span", hint ? { textContent: hint } : { className: "wording", textContent: wording });
    this.panel.querySelector(".reading").replaceChildren(make("strong", { textContent: said }), " ", rest);
  }

  drawSliders() {
    const holder = this.panel.querySelector(".sliders");
    const parts = this.parts.length > 1 ? this.parts : [];
    const spans = parts.map(span).join();
    if (holder.dataset.spans !== spans) holder.replaceChildren(...parts.map((part, index) => this.slider(part, index)));
    holder.dataset.spans = spans;
    parts.forEach((part, index) => {
      holder.children[index].querySelector("input").value = part.share;
      holder.children[index].querySelector("output").value = `${Math.round(part.share)}%`;
    });
  }

  slider(part, index) {
    const ariaLabel = interpolate(gettext("Share for %s"), [span(part)]);
    const input = make("input", { type: "range", min: 5, max: 95, step: 5, ariaLabel });
    input.addEventListener("input", () => {
      const others = this.parts.toSpliced(index, 1);
      const share = Math.min(Number(input.value), this.sureness - others.length);
      this.parts = scaled(others, this.sureness - share).toSpliced(index, 0, { ...part, share });
      this.show((this.text = write(this.parts)));
    });
    input.addEventListener("change", () => this.changed(this.text));
    const label = make("label");
    label.append(make("span", { textContent: span(part) }), input, make("output", { className: "number" }));
    return label;
  }
}
