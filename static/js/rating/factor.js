// One factor's panel on the rating page: the scale, its bars, and the typed notation, kept in step.
import { inWords, read, scaled, shareAt, span, total, write } from "./belief.js";
import { isComposing, make, setAria } from "../dom.js";
import { isBeingTyped, markTyping } from "../save-state.js";

const NO_OPINION = "?";

export class Factor {
  /**
   * `changed(text, {was, unchecked})` is called with each new belief; `was` is the one that it builds on, if it does.
   * `finished(factor)` is called when Enter has ended a typed one, and `tapped(factor)` when a tap has left nothing
   * to add. `reveal(factor)` is called before it takes the focus. While `isAlone()`, it has the screen to itself.
   */
  constructor(panel, { changed, finished, tapped, reveal, isAlone }) {
    Object.assign(this, { panel, changed, tapped, reveal, isAlone, anchor: null });
    this.input = panel.querySelector(".typed input");
    this.keys = [...panel.querySelectorAll("[data-level]")];
    const typedEarly = this.input.value; // on a slow network, before this script had come
    this.show(this.input.defaultValue);
    if (typedEarly !== this.text) this.typeOn(typedEarly);

    panel.addEventListener("click", (event) => this.click(event));
    this.input.addEventListener("input", () => markTyping(this.input, true));
    for (const type of ["change", "blur"]) this.input.addEventListener(type, () => this.commit());
    this.input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || isComposing(event)) return;
      event.preventDefault(); // or it would also press whatever gets the focus next
      finished(this);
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
      this.modeChosen = false;
    }
    this.input.value = text;
    this.complain("");
    markTyping(this.input, false);
    this.draw();
  }

  /** Show a stored belief, but not over text that is being typed, or that waits to be corrected. */
  offer(text, { accepted = false } = {}) {
    const refused = this.input.hasAttribute("aria-invalid") && !accepted;
    if (!isBeingTyped(this.input) && !refused) this.show(text);
  }

  /** Go on in the text box with what was begun on the scale. */
  typeOn(text) {
    this.reveal(this);
    this.showTool("sure", true);
    this.input.value = text;
    this.input.focus();
    this.input.setSelectionRange(text.length, text.length);
    markTyping(this.input, true);
  }

  commit() {
    if (!isBeingTyped(this.input)) return;
    this.changed(this.input.value, { unchecked: true });
    markTyping(this.input, false);
  }

  complain(message) {
    setAria(this.input, "invalid", message ? true : null);
    if (message) this.showTool("sure", true);
    this.hint(message);
  }

  hint(message) {
    this.panel.querySelector(".error").textContent = message;
  }

  focus(options) {
    this.reveal(this);
    this.keys.find((key) => key.tabIndex === 0).focus(options);
  }

  get sureness() {
    return this.parts.length ? Math.max(Math.round(total(this.parts)), 20) : 100;
  }

  /** `built` marks a belief that keeps something of the one on show. */
  set(parts, { built = false, text = write(parts) } = {}) {
    const was = this.text;
    this.parts = parts;
    this.text = text;
    this.show(text);
    this.changed(text, built ? { was } : {});
  }

  /** A level or a range, for certain, whatever was there before. */
  choose(low, high) {
    Object.assign(this, { anchor: null, mode: low === high ? "one" : "range", modeChosen: false });
    this.set([{ low, high, share: 100 }]);
  }

  awaitOtherEnd() {
    Object.assign(this, { anchor: this.parts[0].low, mode: "range" });
    this.draw();
    this.focus();
  }

  /** Back to the belief that it had before some keys. */
  restore(text) {
    this.anchor = null;
    if (text === this.text) return this.draw();
    this.show(text);
    this.changed(text);
  }

  abstain() {
    this.set([], { text: NO_OPINION });
  }

  /** Alone on a phone, a tap is a certain rating unless another kind was asked for, whatever stands there. */
  get tapMode() {
    return this.modeChosen || this.anchor || !this.isAlone() ? this.mode : "one";
  }

  hasTool(name) {
    return this.panel.classList.contains(`with-${name}`);
  }

  /** "sure" is how sure one is, with the text box, and "reason" the reason. A wide screen always shows the first. */
  showTool(name, shown) {
    this.panel.classList.toggle(`with-${name}`, shown);
    for (const button of this.panel.querySelectorAll(`[data-tool="${name}"]`)) setAria(button, "expanded", shown);
  }

  click(event) {
    const data = event.target.closest("button")?.dataset ?? {};
    let complete = false;
    if (data.level) {
      this.pick(Number(data.level), event.shiftKey);
      complete = !this.anchor && this.tapMode !== "split" && !this.hasTool("sure");
    } else if (data.sure && this.parts.length) {
      this.set(scaled(this.parts, Number(data.sure)), { built: true });
      complete = this.tapMode !== "split";
    } else if ("noOpinion" in data) {
      complete = this.text !== NO_OPINION || this.isAlone();
      if (complete) this.abstain();
      else this.set([], { built: true });
    } else if (data.tool) {
      this.showTool(data.tool, !this.hasTool(data.tool));
      this.draw();
      if (this.hasTool(data.tool)) this.panel.querySelector(`textarea[data-of="${data.tool}"]`)?.focus();
    } else if (data.mode) this.chooseMode(data.mode);
    if (complete && !this.hasTool("reason")) this.tapped(this);
  }

  chooseMode(mode) {
    const again = this.modeChosen && mode === this.mode && this.isAlone();
    Object.assign(this, { mode: again ? "one" : mode, modeChosen: true });
    // A level that is already chosen is the natural first end of a range.
    const [only, more] = this.parts;
    this.anchor = this.mode === "range" && only && !more && only.low === only.high ? only.low : null;
    this.draw();
  }

  pick(level, stretch) {
    const share = this.sureness;
    const from = this.anchor ?? (stretch ? this.parts[0]?.low : null);
    this.mode = this.tapMode;
    if (from) {
      [this.mode, this.anchor] = ["range", null];
      this.set([{ low: Math.min(from, level), high: Math.max(from, level), share }], { built: true });
    } else if (this.mode === "split") {
      const others = this.parts.filter(({ low, high }) => level < low || level > high);
      const chosen = others.length < this.parts.length ? others : [...others, { low: level, high: level }];
      const even = chosen.map((part) => ({ ...part, share: 1 })).sort((a, b) => a.low - b.low);
      this.set(scaled(even, share), { built: this.parts.length > 0 });
    } else {
      this.anchor = this.mode === "range" ? level : null;
      this.set([{ low: level, high: level, share: 100 }]);
    }
  }

  draw() {
    const press = (selector, test) => {
      for (const button of this.panel.querySelectorAll(selector)) setAria(button, "pressed", test(button.dataset));
    };
    const silent = this.text === NO_OPINION;
    press("[data-no-opinion]", () => silent);
    press("[data-mode]", ({ mode }) => mode === this.tapMode && !(silent && mode === "one"));
    press("[data-sure]", ({ sure }) => this.parts.length > 0 && Math.round(total(this.parts)) === Number(sure));
    for (const button of this.panel.querySelectorAll("[data-sure]")) button.disabled = !this.parts.length;
    this.keys.forEach((key, index) => {
      const share = shareAt(this.parts, index + 1);
      setAria(key, "pressed", share > 0);
      key.tabIndex = index + 1 === Math.min(this.parts[0]?.low ?? 1, this.keys.length) ? 0 : -1;
      key.classList.toggle("anchor", this.anchor === index + 1);
      key.style.setProperty("--share", `${share}%`);
      key.querySelector(".share").textContent = share ? `${Math.round(share)}%` : "";
    });
    this.drawReading(silent);
    this.drawSliders();
  }

  drawReading(silent) {
    const given = this.parts.length > 0;
    let hint = "";
    if (this.mode === "range" && (this.anchor || !given)) {
      hint = this.anchor ? gettext("Now choose the other end.") : gettext("Choose one end of the range.");
    } else if (this.mode === "split" && this.parts.length < 2) {
      hint = gettext("Choose every level that could be right.");
    } else if (silent) {
      hint = gettext("You are left out of this factor.");
    } else if (!given && this.isAlone() && this.hasTool("sure")) {
      hint = gettext("Choose the level first.");
    }
    const said = silent ? gettext("No opinion") : given ? inWords(this.parts) : "";
    this.panel.querySelector(".reading").replaceChildren(make("strong", { textContent: said }), " ", hint);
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
    const input = make("input", { type: "range", min: 5, max: 95, step: 5 });
    setAria(input, "label", interpolate(gettext("Share for %s"), [span(part)]));
    let was;
    input.addEventListener("input", () => {
      was ??= this.text;
      const others = this.parts.filter((_part, place) => place !== index);
      const share = Math.min(Number(input.value), this.sureness - others.length);
      this.parts = scaled(others, this.sureness - share);
      this.parts.splice(index, 0, { ...part, share });
      this.show((this.text = write(this.parts)));
    });
    input.addEventListener("change", () => {
      this.changed(this.text, { was });
      was = undefined;
    });
    const label = make("label");
    label.append(make("span", { textContent: span(part) }), input, make("output", { className: "number" }));
    return label;
  }
}
