// Ties the panels that are on show to the saves: what they send, and what comes back.
import { onLeaving } from "../dom.js";
import { markTyping } from "../save-state.js";
import { save, saves, unsaved } from "../saving.js";
import { Factor } from "./factor.js";

const REASON_PAUSE_MS = 1500;

/** The questions on show, in the order of asking. */
export const shown = [];

export class Question {
  /**
   * `url` is where it is saved, and `name` what a refusal calls it. `hooks` are `Factor`'s,
   * `sent(question, key, text, {unchecked})`, which is called before each save, and `rated(question)`, which is
   * called after that of a belief.
   */
  constructor(panel, { url, name }, hooks) {
    Object.assign(this, { panel, url, hooks, key: panel.dataset.factor, reason: panel.querySelector("textarea") });
    this.label = `${name} ${panel.querySelector("legend strong").textContent}`;
    this.factor = new Factor(panel, { ...hooks, changed: (text, how) => this.send(this.key, text, how) });
    if (this.reason) this.watchReason();
    shown.push(this);
  }

  send(key, text, { was, unchecked } = {}) {
    this.hooks.sent?.(this, key, text, { unchecked });
    const builtOn = was === undefined ? was : { [key]: was };
    save({ url: this.url, key, body: { [key]: text }, label: this.label, unchecked, was: builtOn });
    if (key === this.key) this.hooks.rated?.(this);
  }

  watchReason() {
    let pause;
    this.sentReason = this.reason.value;
    this.reason.addEventListener("input", () => {
      clearTimeout(pause);
      pause = setTimeout(() => this.sendReason(), REASON_PAUSE_MS);
    });
    this.reason.addEventListener("change", () => this.sendReason());
  }

  sendReason() {
    if (!this.reason || this.reason.value === this.sentReason) return;
    const was = this.sentReason;
    this.sentReason = this.reason.value;
    this.send(this.reason.name, this.sentReason, { was });
  }

  /** Sends what is still being typed. */
  commit() {
    this.factor.commit();
    this.sendReason();
  }

  /** Shows stored values, but not over what is being typed or is on its way. */
  offer(values) {
    const free = (key) =>
      key in values && !unsaved(this.url).some((entry) => entry.key === key && entry.body[key] !== values[key]);
    if (free(this.key) && values[this.key] !== this.factor.text) this.factor.offer(values[this.key]);
    if (!this.reason || !free(this.reason.name)) return;
    const text = values[this.reason.name];
    if (this.reason.value !== this.sentReason || text.trim() === this.sentReason.trim()) return;
    this.reason.value = text;
    this.sentReason = this.reason.value;
    this.factor.showTool("reason", true);
  }
}

export function clearQuestions() {
  for (const question of shown) question.commit();
  for (const { factor } of shown.splice(0)) {
    factor.panel.remove();
    markTyping(factor.input, false);
  }
}

/** What the server made of the belief in a save. It answers "no opinion" with an empty text. */
export const storedBelief = ({ key, body }, answer) => answer[key] || (body[key].trim() ? "?" : "");

export const questionAt = (element) => shown.find(({ factor }) => factor.keys.includes(element));
const questionOf = ({ url, key }) => shown.find((question) => question.url === url && question.key === key);

saves.addEventListener("replaced", ({ detail: { url, values } }) => {
  for (const question of shown) if (question.url === url) question.offer(values);
});

saves.addEventListener("saved", ({ detail: { entry, answer } }) => {
  questionOf(entry)?.factor.offer(storedBelief(entry, answer), { accepted: !entry.fallback });
});

saves.addEventListener("invalid", (event) => {
  const { factor } = questionOf(event.detail.entry) ?? {};
  factor?.complain(event.detail.message);
  if (factor?.panel.offsetParent) event.preventDefault();
});

onLeaving(() => shown.forEach((question) => question.commit()));
