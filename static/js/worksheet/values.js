// What a cell holds: its text, or the ratings that this user may see.
import { server, setup, sheet } from "./state.js";

const FACTORS = ["severity", "occurrence", "detection"];
const CLASSES = {
  acceptable: ["A", gettext("acceptable"), "L"],
  tolerable: ["T", gettext("tolerable"), "M"],
  unacceptable: ["U", gettext("unacceptable"), "H"],
};
export const whole = (value) => Math.floor(value + 0.5);

export function showsTeam() {
  const { team, rates, phase } = server.standing;
  return team && (!rates || (sheet.ratings || (phase === "blind" ? "own" : "team")) === "team");
}

function stored(store, key, model) {
  if (key[0] === "r") return store.get(key.slice(1));
  const { cell, row } = model.get(key) ?? {};
  // A closed round still has the severity on the row where it was rated.
  return store.get(String(cell)) ?? (server.standing.phase === "closed" ? store.get(String(row)) : undefined);
}

/** {belief, value, note}. The value is 0 where there is none, or the server has yet to read the belief. */
export function ownRating(key, factor, model = sheet.model) {
  const typed = model.rated.get(`${key} ${factor}`);
  if (typed !== undefined) return { belief: typed, value: /^\d+$/.test(typed) ? Number(typed) : 0, note: "" };
  const [belief, value, note] = stored(server.own, key, model)?.[FACTORS.indexOf(factor)] ?? ["", 0, ""];
  return { belief, value, note };
}

export const teamValue = (key, factor) => stored(server.team, key, sheet.model)?.[FACTORS.indexOf(factor)] ?? 0;
export const valueOf = (key, factor) => (showsTeam() ? teamValue(key, factor) : ownRating(key, factor).value);

/** The starting point's level, or 0, and whether it stands because the team has not rated. */
export function baselineOf(key, factor) {
  const [levels, at] = [stored(server.baseline, key, sheet.model) ?? [], FACTORS.indexOf(factor)];
  return { level: levels[at] ?? 0, stands: Boolean(levels[FACTORS.length + at]) };
}

/** The key of the failure's worst effect, the earlier on a tie. Null if none is rated. */
export function governing(failure) {
  let [worst, highest] = [null, 0];
  for (const effect of sheet.model.effectsOf(failure)) {
    const value = Number(valueOf(effect, "severity").toPrecision(9));
    if (value > highest) [worst, highest] = [effect, value];
  }
  return worst;
}

/** A row's ratings of record, or null unless it has them all. */
export function levelsOf(row) {
  const failure = sheet.model.get(row).parent;
  const severity = showsTeam() ? teamValue(row, "severity") : valueOf(governing(failure) ?? failure, "severity");
  const others = FACTORS.slice(1, server.standing.factors).map((factor) => valueOf(row, factor));
  const levels = [severity, ...others].map(whole);
  return levels.every(Boolean) ? levels : null;
}

function actionPriorityOf(row) {
  const levels = levelsOf(row);
  return (levels && server.round.priorities[levels.reduce((place, level) => place * 10 + level - 1, 0)]) || "";
}

/** As its letter, its name, and the Action Priority that it stands in for. */
function classOf(row) {
  const [severity, occurrence] = levelsOf(row) ?? [];
  return CLASSES[server.round.matrix[severity - 1]?.[occurrence - 1]] ?? ["", "", ""];
}

const isUnderstated = (row) => showsTeam() && Boolean(stored(server.team, row, sheet.model)?.[FACTORS.length]);
const leadingColumn = () => (server.standing.factors === 2 ? "class" : "priority");

/** The letter that a row is filtered under. */
export function priorityOf(row) {
  return isUnderstated(row) ? "H" : leadingColumn() === "class" ? classOf(row)[2] : actionPriorityOf(row);
}

const statusOf = ({ status }) => setup.choices.status.find(([value]) => value === status)?.[1];
export const actionFacts = (action) => [action.owner, action.due, statusOf(action)].filter(Boolean).join(" · ");

export function actionsOf(row) {
  return sheet.model.actionsOf(row).map((key) => {
    const action = sheet.model.get(key);
    return { ...action, id: Number(key.slice(1)), dropped: action.status === "dropped" };
  });
}

/** The key that a line's cell is stored under. A failure stands for the blank effect that it is about to get. */
export function keyIn(place, column) {
  return place[column.kind] ?? (column.factor === "severity" ? place.m : null);
}

/** As it is copied out. */
export function textOf(key, column) {
  const node = key && sheet.model.get(key);
  if (!node) return "";
  if (column.choices) return column.choices.find(([value]) => value === node[column.field])?.[1] ?? "";
  if (column.field) return node[column.field] ?? "";
  if (column.id === "priority") return actionPriorityOf(key);
  if (column.id === "class") return classOf(key)[0];
  if (column.id === "rpn") return `${levelsOf(key)?.reduce((product, level) => product * level) ?? ""}`;
  return showsTeam() ? `${whole(teamValue(key, column.factor)) || ""}` : ownRating(key, column.factor).belief;
}

/** The small line above a name: the elements that it is under, or who proposed it. */
export function captionOf(key, node) {
  if (node.decides) return [interpolate(gettext("Proposed by %s"), [node.by]), node.place].filter(Boolean).join(" · ");
  return key[0] === "e" ? sheet.model.path(key).map((name) => `${name} ›`).join(" ") : "";
}

/** A figure's `text`, a small `aside`, its `marks` for the style sheet, and the words that say the same as those. */
export function figureOf(place, column) {
  const key = keyIn(place, column);
  const figure = { text: textOf(key, column), marks: [], words: [] };
  const mark = (name, words) => figure.marks.push(name) && figure.words.push(words);
  if (!key || sheet.model.get(key)?.proposal) return figure;
  if (showsTeam() && server.standing.behind) mark("behind", gettext("being recomputed"));
  if (column.id === "priority") figure.priority = figure.text;
  if (column.id === "class" && figure.text) {
    const [, name, letter] = classOf(key);
    Object.assign(figure, { priority: letter, words: [name, ...figure.words] });
  }
  if (column.id === leadingColumn() && isUnderstated(key)) {
    mark("understated", gettext("treat as high priority: the experts' own ratings reach it"));
  }
  const behind = column.factor ? [column.factor] : FACTORS;
  if (showsTeam() && figure.text && behind.some((factor) => baselineOf(key, factor).stands)) {
    figure.aside = "°";
    figure.words.push(column.factor ? gettext("from the starting point") : gettext("rests on the starting point"));
  }
  if (!column.factor) return figure;
  const { level, stands } = baselineOf(key, column.factor);
  if (showsTeam() && level && !stands) {
    figure.words.push(interpolate(gettext("before %s"), [level]));
    if (figure.text !== `${level}`) figure.aside = `(${level})`;
  }
  const own = ownRating(key, column.factor);
  if (!showsTeam() && own.value && own.belief !== `${own.value}`) {
    figure.text = `≈${whole(own.value)}`;
    figure.words.push(own.belief);
  }
  if (own.note === "changed") mark("changed", gettext("changed since you rated"));
  if (own.note === "carried" && !showsTeam()) mark("carried", gettext("from the last round"));
  if (key[0] === "x" && sheet.model.effectsOf(place.m).length > 1 && governing(place.m) === key) {
    mark("governs", gettext("the worst effect, which counts"));
  }
  return figure;
}
