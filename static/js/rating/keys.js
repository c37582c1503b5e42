// Rating by keyboard. A digit rates and moves on at once, so the keys that continue it ("10", "6-8", "7:60%") must
// find their way back to that factor, and not rate the next.
import { isComposing } from "../dom.js";

const DASH = /^[-‐‑‒–—−~〜ー]$/;
// A 0 this soon after a 1 makes 10. Later, it could as well be the short way to give the next factor 10.
const TEN_WITHIN_MS = 1500;
const ARROWS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 };

/**
 * `factorAt(element)` is the factor whose scale holds it. `moveOn(factor)` focuses what follows that factor.
 * Call `forget()` on the result when other factors come, so that no key continues a rating that has gone.
 */
export function listenForRatings({ factorAt, moveOn }) {
  /** The ratings typed since any other key or click: {factor, text, before, at, literal, short, spaced, beyond}. */
  let words = [];
  /** Whether the user put the focus on the level that has it. If we did, Enter must not press it. */
  let steered = false;
  const last = () => words[words.length - 1];

  function rate(word, text) {
    const [low, high = low] = text.split("-").map(Number);
    Object.assign(word, { text, at: performance.now(), spaced: false });
    if (high === 1 && low > 1 && word.factor.keys.length === 10) return; // the start of 10, or refused with the next key
    if (high < low || high > word.factor.keys.length) return spellOut([word], "");
    word.factor.choose(low, high);
    steered = false;
    moveOn(word.factor);
  }

  /** Takes these ratings back, and leaves all that was typed for them in a text box, for the server to read or refuse. */
  function spellOut(some, key) {
    for (const { factor, before } of some) factor.restore(before);
    const asTyped = ({ text, short, spaced }) => `${short && some.length > 1 ? "0" : text}${spaced ? " " : ""}`;
    some[0].factor.typeOn(some.map(asTyped).join("") + (last()?.beyond ?? "") + key);
    words = [];
  }

  const isUnfinished = (word) => /^([2-9]|10)-1$/.test(word.text);

  function continueWord(word, key, digit) {
    const single = /^\d+$/.test(word.text);
    if (word.beyond && key !== "%") {
      word.beyond += key;
    } else if (key === " ") {
      word.spaced = true;
    } else if (single && word.literal && DASH.test(key)) {
      Object.assign(word, { text: `${word.text}-`, spaced: false });
      word.factor.awaitOtherEnd();
    } else if (digit && word.text.endsWith("-")) {
      rate(word, `${word.text}${Number(digit) || 10}`);
    } else if (digit === "0" && (isUnfinished(word) || word.text === "1-1")) {
      rate(word, `${word.text}0`);
    } else if (digit === "0" && word.text === "1" && !word.spaced) {
      if (performance.now() - word.at < TEN_WITHIN_MS) rate(word, "10");
      else askAboutZero(word);
    } else if (key === "%") {
      spellOut(words, key); // the digits before it were a share, as in "7 60%"
    } else if (isUnfinished(word) || (!digit && key !== "?")) {
      spellOut([word], key);
    } else return false;
    return true;
  }

  function askAboutZero(word) {
    const text = gettext("0 after 1 can mean two things, so nothing changed. Type 10 to give a factor 10.");
    (factorAt(document.activeElement) ?? word.factor).hint(text);
    words = [];
  }

  function startWord(factor, key, digit) {
    const level = Number(digit) || 10;
    const word = { factor, text: key, before: factor.text, literal: key === digit };
    if (key === "?") {
      words.push(word);
      factor.abstain();
      steered = false;
      moveOn(factor);
    } else if (!digit) {
      spellOut([word], "");
    } else if (level > factor.keys.length) {
      words = [];
      factor.hint(interpolate(gettext("The scale ends at %s, so nothing changed."), [factor.keys.length]));
    } else if (factor.modeChosen && factor.mode !== "one") {
      words = [];
      factor.pick(level); // as a tap would
      factor.keys[level - 1].focus();
    } else {
      words.push(word);
      rate(word, String(level));
      word.short = digit === "0";
    }
  }

  /** Returns whether the key is dealt with. */
  function otherKey(key, factor, target) {
    const word = last();
    if (word && key === "Backspace") {
      word.factor.restore(words.pop().before);
      word.factor.focus();
      return true;
    }
    if (word && isUnfinished(word)) {
      spellOut([word], "");
      return true;
    }
    words = [];
    if (key === "Enter") return factor && !steered;
    steered = true;
    if (factor && ARROWS[key]) factor.keys[factor.keys.indexOf(target) + ARROWS[key]]?.focus();
    return factor && ARROWS[key];
  }

  function press(event) {
    const [factor, key] = [factorAt(event.target), (event.key ?? "").normalize("NFKC")];
    if (key.length !== 1) return otherKey(key, factor, event.target);
    // Some layouts need Shift for a digit. There, the key's symbol stands for it too.
    const digit = /^\d$/.test(key) ? key : !event.shiftKey && event.code.match(/^Digit(\d)$/)?.[1];
    if (event.repeat && digit) return true; // a key held down would rate all three
    if (last() && continueWord(last(), key, digit)) return true;
    if (factor && key !== " ") startWord(factor, key, digit);
    else if (last()) last().beyond = (last().beyond ?? "") + key; // a digit after the third factor
    return factor && (key !== " " || !steered);
  }

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || isComposing(event) || event.key === "Shift") return;
    if (event.target.matches("input, textarea, select")) [words, steered] = [[], event.key === "Tab"];
    else if (press(event)) event.preventDefault();
  });
  document.addEventListener("pointerdown", () => ([words, steered] = [[], true]));
  return { forget: () => ([words, steered] = [[], false]) };
}
