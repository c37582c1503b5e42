// The rating page: which row and question are on show, and what comes next. A wide screen shows a row's questions
// side by side. A narrow one shows them one at a time, and a tap answers and moves on.
import { flush, unsaved } from "../saving.js";
import * as card from "./card.js";
import {
  cells, deck, isMine, isOpen, keepReady, neighbour, nextOpen, note, progress, rows, takePage,
} from "./deck.js";
import { follow, following, isDue, keepUp, roomRow } from "./follow.js";
import { listenForRatings } from "./keys.js";
import { clearQuestions, questionAt, shown } from "./question.js";
import { noteText } from "./seen.js";
import { endStep, forget, lastTap, offerUndo, remember } from "./undo.js";

// The tapped level is seen before the next question comes, and a double tap does not answer that one.
const SEEN_MS = 160;
const SETTLE_MS = 200;
// A row that came unasked takes nothing for longer: a key or a tap was meant for the one before.
const ARRIVAL_MS = 1000;
// Only the server reads typed notation. It gets this long to refuse it while the field is still on show.
const VERDICT_MS = 1000;
const page = document.getElementById("deck");
const holder = page.querySelector(".factors");
const [back, forward, next] = ["back", "forward", "next-unrated"].map((id) => document.getElementById(id));
const narrow = matchMedia("(max-width: 72rem)");

/** Null once all is rated. */
let row = null;
/** The questions that `shown` was built for, and those of them that have not been dealt with since. */
let shape = null;
let toAsk = new Set();
/** On a narrow screen, the question on show. Null while one waits for the room. */
let current = null;
let touched = false;
let turning;
let calming;

const answerOf = ({ cell, key }) => cells.get(cell).answers[key];
const questionOf = (factor) => shown.find((question) => question.factor === factor);
const isKept = (question) => toAsk.has(question) && question.factor.text && !question.panel.disabled;
const isLocked = () => holder.classList.contains("arriving");

const hooks = {
  isAlone: () => narrow.matches,
  reveal: (factor) => questionOf(factor) && select(questionOf(factor)),
  finished: moveFocus,
  tapped(factor) {
    endStep();
    if (!narrow.matches) return;
    lock(SEEN_MS + SETTLE_MS);
    turning = setTimeout(() => goOn(questionOf(factor)), SEEN_MS);
  },
  sent(question, field, text, { unchecked }) {
    if (field === question.key) {
      remember(row, question, answerOf(question).belief, text);
      toAsk[text ? "delete" : "add"](question);
    }
    touched = true;
    if (!unchecked) note(question.url, field, text);
  },
  rated: (question) => noteText(question, rows.get(row), cells.get(question.cell).effect),
};

function lock(milliseconds) {
  holder.classList.add("arriving");
  holder.classList.toggle("unasked", milliseconds === ARRIVAL_MS);
  clearTimeout(calming);
  calming = setTimeout(() => {
    holder.classList.remove("arriving", "unasked");
    if (milliseconds === ARRIVAL_MS) focusFirst({ onlyEmpty: true });
  }, milliseconds);
}

/** After a jump, a stray key must not replace a rating. */
function focusFirst({ onlyEmpty = false } = {}) {
  const first = shown.find(({ factor }) => !factor.text) ?? (onlyEmpty ? null : current);
  const free = !document.activeElement?.matches("input, textarea, select") && matchMedia("(pointer: fine)").matches;
  if (free && first && !first.panel.disabled) first.factor.focus({ preventScroll: true });
}

/** `at` is the [cell, factor] to begin with, and `fromEnd` begins with the last question. */
function go(id, { unasked = false, remembered = false, ...start } = {}) {
  const wasAsking = shown.length > 0 && (current !== null || !narrow.matches);
  clearTimeout(turning);
  clearQuestions();
  [row, shape, current, touched] = [id ?? null, null, null, false];
  keys.forget();
  endStep();
  if (!remembered) writeAddress("pushState");
  if (unasked) lock(wasAsking ? ARRIVAL_MS : SETTLE_MS);
  card.unfold(false);
  draw(start);
  for (const scroller of [window, holder]) scroller.scrollTo(0, 0);
  if (!unasked || !wasAsking) focusFirst({ onlyEmpty: unasked });
}

function writeAddress(how) {
  const address = row === null ? location.href : page.dataset.rowUrl.replace(/\/0\/(\?|$)/, `/${row}/$1`);
  try {
    history[how]({ row }, "", address);
  } catch {
    // Safari allows only so many in half a minute.
  }
}

function build(data, { at, fromEnd }) {
  clearQuestions();
  card.buildQuestions(data, hooks);
  shape = card.shapeOf(data);
  toAsk = new Set(shown.filter((question) => isOpen(cells.get(question.cell), answerOf(question))));
  for (const question of shown) {
    const typed = unsaved(question.url).find((entry) => entry.key === question.key && entry.unchecked);
    if (typed) question.offer(typed.body);
    // An effect that was rated on an earlier row is not asked again.
    question.panel.classList.toggle("settled", Boolean(cells.get(question.cell).effect) && !toAsk.has(question));
  }
  const asked = shown.filter(({ panel }) => !panel.classList.contains("settled"));
  const named = at && shown.find(({ cell, key }) => cell === at[0] && key === at[1]);
  current = named ?? (fromEnd ? shown[shown.length - 1] : ([...toAsk][0] ?? asked[0] ?? shown[0])) ?? null;
  named?.panel.classList.remove("settled");
}

let building = false;
function draw(start = {}) {
  if (building) return;
  const [data, finished] = [rows.get(row), document.getElementById("finished")];
  building = true;
  if (data && card.shapeOf(data) !== shape) build(data, start);
  for (const question of shown) {
    card.drawQuestion(question, data);
    if ("ratedOn" in answerOf(question)) toAsk.add(question);
    if (toAsk.has(question)) question.panel.classList.remove("settled");
    question.panel.classList.toggle("current", question === current);
  }
  building = false;
  page.dataset.state = row === null ? "finished" : !data ? "loading" : current || !shown.length ? "asking" : "resting";
  card.drawHeading(data, row === null ? finished.dataset.title : data ? null : gettext("Fetching the question…"));
  card.drawSteps(shown, current, select);
  card.offerUnfolding();
  drawBar();
  keepReady(row, roomRow());
  keepUp();
}

function drawBar() {
  const [{ done: settled, total }, rated] = [progress(), document.getElementById("rated")];
  // In a later round the first answer confirms the whole row, but its other questions are still asked.
  const confirmed = [...toAsk].filter((each) => answerOf(each).last && !isOpen(cells.get(each.cell), answerOf(each)));
  const done = settled - (shown.length && isMine(row) ? confirmed.length : 0);
  Object.assign(rated.querySelector("progress"), { max: total || 1, value: done });
  rated.querySelector("a").textContent = interpolate(gettext("%s of %s rated"), [done, total]);
  back.disabled = !(narrow.matches && shown.length && current !== shown[0]) && !rowBefore();
  forward.disabled = !neighbour(row, 1);
  next.hidden = row === null;
  if (!narrow.matches) next.textContent = shown.some(isKept) ? gettext("Confirm and go on") : gettext("Next unrated");
  else if (!current) next.textContent = gettext("Go on");
  else next.textContent = isKept(current) ? gettext("Keep it") : current.factor.text ? gettext("Next") : gettext("Skip");
  next.classList.toggle("primary", !(narrow.matches && !current?.factor.text));
  offerUndo();
}

const rowBefore = () => (row === null ? lastTap()?.row : neighbour(row, -1));

function select(question) {
  if (question === current && !question?.panel.classList.contains("settled")) return;
  clearTimeout(turning);
  current?.commit();
  current = question;
  question?.panel.classList.remove("settled");
  if (narrow.matches) card.unfold(false);
  draw();
}

/** For keys, which may yet continue the rating and so never leave the row. */
function moveFocus(factor) {
  const later = shown.slice(shown.indexOf(questionOf(factor)) + 1);
  (later.find(({ panel }) => !panel.classList.contains("settled"))?.factor ?? next).focus();
}

/** On a narrow screen, from one question to the next that is open. */
function goOn(from) {
  const later = from && shown.slice(shown.indexOf(from) + 1).find((question) => toAsk.has(question));
  const hadFocus = holder.contains(document.activeElement);
  if (later) select(later);
  else if (from && following() && roomRow() === row) select(null);
  else leaveRow();
  if (hadFocus) (current?.factor ?? next).focus({ preventScroll: true });
}

function leaveRow() {
  go(isDue() ? roomRow() : nextOpen(row));
}

/** Calls `move` unless something that was typed is refused in time. */
async function unlessRefused(move) {
  const from = row;
  for (const question of shown) question.commit();
  if (shown.some(({ url }) => unsaved(url).some((entry) => entry.unchecked))) {
    await Promise.race([flush(), new Promise((resolve) => setTimeout(resolve, VERDICT_MS))]);
  }
  const refused = shown.find(({ factor }) => factor.input.hasAttribute("aria-invalid"));
  if (refused) {
    select(refused);
    refused.factor.input.focus();
  } else if (row === from) move();
}

next.addEventListener("click", () =>
  unlessRefused(() => {
    for (const question of (narrow.matches ? [current] : shown).filter((each) => each && isKept(each))) {
      question.send(question.key, question.factor.text, { was: question.factor.text });
    }
    if (narrow.matches) goOn(current);
    else leaveRow();
  }),
);
forward.addEventListener("click", () => unlessRefused(() => go(neighbour(row, 1))));
back.addEventListener("click", () =>
  unlessRefused(() => {
    const before = narrow.matches && shown[(current ? shown.indexOf(current) : shown.length) - 1];
    if (before) select(before);
    else go(rowBefore(), { fromEnd: narrow.matches });
  }),
);

document.getElementById("undo").addEventListener("click", () => {
  const tap = lastTap();
  const find = () => shown.find(({ cell, key }) => cell === tap.cell && key === tap.key);
  if (tap.row !== row || !find()) go(tap.row, { at: [tap.cell, tap.key] });
  if (find()) {
    select(find());
    find().factor.restore(tap.before);
    toAsk.add(find());
  }
  forget(tap);
  draw();
});

function isBusy() {
  const typing = document.activeElement?.matches(".factors :is(textarea, input:not([type]))");
  const unfinished = toAsk.size > 0 || (narrow.matches && current !== null) || shown.some(({ factor }) => factor.anchor);
  return Boolean(typing || holder.querySelector('[aria-invalid="true"]') || (touched && unfinished));
}

addEventListener("popstate", ({ state }) => state && go(state.row, { remembered: true }));
narrow.addEventListener("change", () => {
  current ??= shown[0] ?? null;
  for (const { factor } of shown) factor.draw();
  draw();
});
for (const type of ["live:focus", "change"]) {
  document.addEventListener(type, () => {
    const waitsInVain = page.dataset.state === "resting" && !(following() && roomRow());
    if (waitsInVain) go(nextOpen(row), { unasked: true });
    else draw();
  });
}
document.addEventListener("live:updated", ({ detail: { fresh, askedAt } }) => {
  const wasMine = isMine(row);
  takePage(fresh, askedAt);
  const moves = row === null ? nextOpen(null) : wasMine && !isMine(row) && !isBusy();
  if (moves && "editable" in page.dataset) go(nextOpen(null), { unasked: true });
});

const keys = listenForRatings({ moveOn: moveFocus, factorAt: (key) => (isLocked() ? null : questionAt(key)?.factor) });
row = takePage(document, 0);
writeAddress("replaceState");
deck.addEventListener("change", () => draw());
deck.addEventListener("cards", () => {
  draw();
  shown.forEach(card.offerStored);
  draw();
});
follow({ row: () => row, isBusy, isResting: () => page.dataset.state !== "asking", go });
draw();
focusFirst();
