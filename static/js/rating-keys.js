// Rating by keyboard. A digit rates and moves on at once, so the keys that continue it ("10", "6-8", "7:60%") must
// find their way back to that factor, and not rate the next.
import { isComposing } from "./dom.js";

const DASH = /^[-‐‑‒–—−~〜ー]$/;
// A 0 this soon after a 1 makes 10. Later, it could as well be the short way to give the next factor 10.
const TEN_WITHIN_MS = 1500;
const ARROWS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 };

/** `factorAt(element)` is the factor whose scale holds it. `moveOn(factor)` focuses what follows that factor. */
export function listenForRatings({ factorAt, moveOn }) {
  /** What the last keys have spelled, and for which factor. */
  let word = null;

  function rate(factor, text, keys) {
    const levels = text.split("-").map(Number);
    if (levels.some((level) => level > factor.keys.length)) return spellOut(factor, text);
    word = { factor, text, at: performance.now(), ...keys };
    factor.choose(Math.min(...levels), Math.max(...levels));
    moveOn(factor);
  }

  /** Anything more is for the server to read, or to refuse. */
  function spellOut(factor, text) {
    word = null;
    factor.typeOn(text);
  }

  function continueWord(key, digit, stretch) {
    const { factor, text, at, literal } = word;
    const single = /^\d+$/.test(text);
    if (key === " ") return (word.spaced = true); // or it would press the button that has the focus
    if (single && literal && DASH.test(key)) {
      word = { ...word, text: `${text}-`, spaced: false };
      factor.awaitOtherEnd();
    } else if (digit && (text.endsWith("-") || (stretch && single))) {
      rate(factor, `${parseInt(text, 10)}-${Number(digit) || 10}`, { literal });
    } else if (digit === "0" && /(^|-)1$/.test(text) && (!word.spaced || !single)) {
      if (performance.now() - at < TEN_WITHIN_MS || !single) rate(factor, `${text}0`, { literal });
      else return askAboutZero();
    } else if (!digit && key !== "?") {
      spellOut(factor, `${text}${word.spaced ? " " : ""}${key}`);
    } else return false;
    return true;
  }

  function askAboutZero() {
    const text = gettext("0 after 1 can mean two things, so nothing changed. Type 10 to give a factor 10.");
    (factorAt(document.activeElement) ?? word.factor).hint(text);
    word = null;
    return true;
  }

  function startWord(factor, key, digit, stretch) {
    const level = Number(digit) || 10;
    word = null;
    if (key === "?") {
      factor.abstain();
      moveOn(factor);
    } else if (!digit) {
      spellOut(factor, key);
    } else if (level > factor.keys.length) {
      factor.hint(interpolate(gettext("The scale ends at %s, so nothing changed."), [factor.keys.length]));
    } else if (factor.mode === "split" && factor.modeChosen) {
      factor.pick(level);
      factor.keys[level - 1].focus();
    } else if (factor.anchor || (stretch && factor.parts.length)) {
      const from = factor.anchor ?? factor.parts[0].low;
      rate(factor, `${from}-${level}`, { literal: key === digit });
    } else if (factor.mode === "range" && factor.modeChosen) {
      factor.choose(level, level);
      factor.awaitOtherEnd();
      word = { factor, text: `${level}-`, literal: key === digit };
    } else {
      rate(factor, String(level), { literal: key === digit });
    }
  }

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || isComposing(event) || event.key === "Shift") return;
    const factor = factorAt(event.target);
    const key = (event.key ?? "").normalize("NFKC");
    if (key.length !== 1 || event.target.matches("input, textarea, select")) {
      word = null;
      if (!factor || !ARROWS[key]) return;
      event.preventDefault();
      return factor.keys[factor.keys.indexOf(event.target) + ARROWS[key]]?.focus();
    }
    // Some layouts need Shift for a digit, so Shift means "range" only when it turned the digit into a symbol.
    const digit = /^\d$/.test(key) ? key : event.code.match(/^Digit(\d)$/)?.[1];
    const stretch = event.shiftKey && digit !== key;
    if (event.repeat && digit) return event.preventDefault(); // a key held down would rate all three
    if (word && continueWord(key, digit, stretch)) return event.preventDefault();
    if (!factor || key === " ") return;
    event.preventDefault();
    startWord(factor, key, digit, stretch);
  });
  document.addEventListener("pointerdown", () => (word = null));
}
