// Draws a row: its heading, and for each question a panel with just the texts that it needs.
import { make } from "../dom.js";
import { shorten } from "../text.js";
import { inWords, read, span } from "./belief.js";
import { cells, isMine, reasonName } from "./deck.js";
import { Question } from "./question.js";

const page = document.getElementById("deck");
const part = (name, root = page) => root.querySelector(`[data-part="${name}"]`);
const asId = (ref = "") => (/^\d/.test(ref) ? `#${ref}` : ref);

export const rowName = (row) => `${asId(row.ref)} ${shorten(row.name, 60)}`;
const said = (text) => (read(text).length ? inWords(read(text)) : text);
/** Such as "S 7", "S 7 (60%)" or "S 3/4". */
export function inBrief(factor, text) {
  const parts = read(text);
  const doubt = parts.length === 1 && parts[0].share < 100 ? ` (${Math.round(parts[0].share)}%)` : "";
  return `${factor[0]} ${parts.map(span).join("/") || shorten(text, 6) || "·"}${doubt}`;
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

/** Differs when the row asks other questions than before, and so must be built anew. */
export const shapeOf = (row) => row.cells.map((id) => `${id} ${Object.keys(cells.get(id).answers)}`).join();

export function buildQuestions(row, hooks) {
  for (const id of row.cells) {
    const cell = cells.get(id);
    for (const [factor, answer] of Object.entries(cell.answers)) {
      const panel = page.querySelector(`template[data-for="${factor}"]`).content.firstElementChild.cloneNode(true);
      if (cell.effect) giveOwnIds(panel, factor, `${factor}-${cell.effect.id}`);
      panel.disabled ||= !row.inRound;
      panel.querySelector(".typed input").defaultValue = answer.belief;
      Object.assign(panel.querySelector("textarea"), { name: reasonName(cell, factor), value: answer.reason });
      part("panels").append(panel);
      const name = cell.effect ? shorten(cell.effect.name || row.name, 40) : asId(row.ref);
      const question = Object.assign(new Question(panel, { url: cell.url, name }, hooks), { cell: id });
      panel.classList.toggle("has-reason", Boolean(answer.reason));
      if (answer.reason && !hooks.isAlone()) question.factor.showTool("reason", true);
    }
  }
}

/** A row may have several effects, and so several panels of one factor. */
function giveOwnIds(panel, old, own) {
  for (const name of ["id", "for", "aria-labelledby", "aria-describedby"]) {
    for (const element of panel.querySelectorAll(`[${name}]`)) {
      element.setAttribute(name, element.getAttribute(name).replace(old, own));
    }
  }
}

export function drawHeading(row, title) {
  write(page.querySelector("h1"), title ?? row.name);
  write(part("place"), row ? [asId(row.ref), row.item, row.function].filter(Boolean).join(" · ") : "");
  const editable = "editable" in page.dataset;
  const actions = editable && row?.inRound ? row.actions.map((name) => shorten(name, 200)).join("; ") : "";
  write(part("actions"), actions && interpolate(gettext("Rate it as it is now that this is done: %s"), [actions]));
  let aside = "";
  if (row && editable && !row.inRound) aside = gettext("This failure mode is not being re-rated in this round.");
  else if (row && editable && !isMine(row.id)) aside = gettext("You are not asked to rate this one.");
  write(part("aside"), aside);
  if (row) document.getElementById("see-team")?.setAttribute("href", page.dataset.whyUrl.replace(/0\/$/, `${row.id}/`));
  document.title = [row ? interpolate(gettext("Rate %s"), [asId(row.ref)]) : title, page.dataset.title].join(" · ");
}

/** Brings a panel up to date with its cell. */
export function drawQuestion(question, row) {
  const [{ panel, key }, cell] = [question, cells.get(question.cell)];
  const answer = cell.answers[key];
  for (const fact of panel.querySelectorAll("[data-text]")) {
    const text = fact.dataset.text === "effect" && cell.effect ? cell.effect.name : row[fact.dataset.text];
    fact.textContent = text || fact.dataset.none;
    fact.classList.toggle("muted", !text);
  }
  const before = answer.ratedOn?.replace(/\n+/g, " · ");
  const ratedOn = before && interpolate(gettext("It said: “%s”"), [shorten(before, 300)]);
  panel.querySelector(".outdated").hidden = !("ratedOn" in answer);
  part("rated-on", panel).textContent = ratedOn || gettext("There was no text then.");
  if (answer.last) drawLastRound(question, answer.last);
}

export function offerStored(question) {
  const cell = cells.get(question.cell);
  const { belief, reason } = cell.answers[question.key];
  question.offer({ [question.key]: belief, [reasonName(cell, question.key)]: reason });
}

function drawLastRound({ panel, factor }, { own, mean, decided, shares }) {
  panel.querySelector(".last-round").hidden = false;
  part("own", panel).textContent = said(own) || "–";
  part("team-label", panel).textContent = decided ? gettext("Team decision:") : gettext("Team average:");
  part("team", panel).textContent = mean === null ? "–" : String(Math.round(mean * 10 + 1e-9) / 10);
  part("decided", panel).hidden = !decided;
  factor.keys.forEach((key, index) => key.style.setProperty("--team", `${shares[index]}%`));
}

/** One button for each question, with its answer. `choose(question)` is called on a tap. */
export function drawSteps(questions, current, choose) {
  const steps = part("steps");
  if (steps.children.length !== questions.length) {
    steps.replaceChildren(...questions.map(() => make("button", { type: "button", className: "small" })));
  }
  questions.forEach((question, place) => {
    const [step, { text }] = [steps.children[place], question.factor];
    const name = question.panel.querySelector("legend strong").textContent;
    step.textContent = inBrief(name, text);
    step.title = `${name} ${said(text)}`.trim();
    step.onclick = () => choose(question);
    step.setAttribute("aria-current", String(question === current));
  });
}

/** Offers to unfold the texts if any is cut short. */
export function offerUnfolding() {
  const isCut = (text) => text.scrollHeight > text.clientHeight + 2;
  const unfolded = page.classList.contains("unfolded");
  part("unfold").hidden = !unfolded && ![...page.querySelectorAll(".folds")].some(isCut);
  part("unfold").textContent = unfolded ? gettext("Less") : gettext("Read all");
}

export function unfold(wanted) {
  page.classList.toggle("unfolded", wanted);
  offerUnfolding();
}

page.addEventListener("click", ({ target }) => {
  const onText = target.closest(".folds") && !target.closest("button") && !part("unfold").hidden;
  if (onText || target === part("unfold")) unfold(!page.classList.contains("unfolded"));
});
