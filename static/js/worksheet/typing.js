// Saving what was typed for one cell, with the question that a shared effect raises.
import { choice, element, openDialog } from "./dialog.js";
import { keepInView } from "./filters.js";
import { KINDS } from "./layout.js";
import { attempt, quote, say } from "./notices.js";
import { submit } from "./queue.js";
import { format, real, server, sheet } from "./state.js";
import { keyIn, ownRating, teamValue, textOf } from "./values.js";
import { Writing, labelOf, obstacle, tidy } from "./writing.js";

const RESTS_ON = {
  effect: ["severity"],
  cause: ["occurrence", "detection"],
  prevention: ["occurrence"],
  detection_controls: ["detection"],
};

export const joinRoster = () => submit([{ do: "join" }], { label: gettext("Joining the roster"), undoable: false });

/** A cell as it is when typing in it starts. Null, with a message, if the user may not. */
export function openCell(place, column) {
  const reason = obstacle(column, place);
  const { facilitates, rates, phase } = server.standing;
  const canJoin = column.factor && facilitates && !rates && phase !== "closed";
  if (reason) {
    say(reason, { offer: canJoin && { label: gettext("Rate too"), act: joinRoster } });
    return null;
  }
  const key = keyIn(place, column);
  if (!key) return { place, column, text: "" };
  const was = column.factor ? ownRating(key, column.factor).belief : sheet.model.get(key)[column.field] ?? "";
  return { place, column, was, text: column.factor ? was : textOf(key, column) };
}

/** Not sent yet. The keys are those of now, since what was added may have been saved meanwhile. */
export function writingFor({ place, column, was }, typed, options) {
  const [writing, now] = [new Writing(), { ...place }];
  for (const kind of KINDS) now[kind] = real(now[kind]);
  writing.write(now, column, typed, { was, ...options });
  const cell = `${keyIn(now, column)} ${column.id}`;
  return { writing, place: now, details: { label: labelOf(now, column), typed: tidy(typed), cell } };
}

/** The same edit once more, as one that leaves the ratings done. */
function offerRewording(step, details) {
  const back = { ...step, values: step.was, was: step.values };
  const act = () => submit([back, { ...step, rewording: true }], details);
  const offer = { label: gettext("It was only reworded"), act };
  say(gettext("Ratings given for the earlier text are now marked as changed since rated."), { offer });
}

function tellReach({ failures }, was) {
  const words = gettext("Your severity was %s. The new one counts for all %s failure modes that have this effect.");
  if (failures > 1) say(format(words, quote(was), failures));
}

function askAboutShared(cell, typed, { failures, rows }, save) {
  const reach = gettext("%s is an effect of %s failure modes, in %s rows. It would become %s.");
  const option = (label, scope, help, className) => {
    return element("p", { className: "option" }, choice(label, () => save(scope), className), help);
  };
  openDialog(gettext("This effect is shared"), [
    element("p", {}, format(reach, quote(cell.was), failures, rows, quote(typed))),
    option(gettext("Change it everywhere"), "all", gettext("Its severity is to be checked again."), "primary"),
    option(gettext("Only reword it"), "rewording", gettext("The meaning is the same, so its ratings stay done.")),
    option(gettext("This failure mode alone"), "", gettext("It gets a new effect, with a copy of the ratings.")),
    element("p", {}, choice(gettext("Cancel"))),
  ]);
}

/** Throws a Refusal, or asks a question first. `leave()` is called as it is saved, and `done(place)` afterwards. */
export function saveCell(cell, typed, { chosen, leave, done } = {}) {
  function save(scope) {
    const { writing, place, details } = writingFor(cell, typed, { chosen, scope });
    const [key, [step]] = [keyIn(place, cell.column), writing.steps];
    const rated = (RESTS_ON[cell.column.id] ?? []).some((f) => key && (teamValue(key, f) || ownRating(key, f).belief));
    if (step || writing.ratings.size) keepInView(place.r);
    leave?.();
    writing.submit(details);
    done?.(place);
    if (rated && step?.do === "set" && !scope && cell.was) offerRewording(step, details);
    if (cell.column.factor === "severity" && cell.was && writing.ratings.size) tellReach(writing.reach(key), cell.was);
  }

  const { writing } = writingFor(cell, typed, { chosen });
  const [step] = writing.steps;
  if (step?.do !== "link" || !step.old || step.text === undefined) return save();
  askAboutShared(cell, typed, writing.reach(step.old), (scope) => attempt(() => save(scope)));
}
