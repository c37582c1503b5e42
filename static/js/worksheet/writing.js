// Turns texts for cells into the steps of one edit, adding whatever parts are missing on the way.
import { actionObstacle, actionStep } from "./action-cells.js";
import { nameOf, partOf } from "./columns.js";
import { keepInView } from "./filters.js";
import { KINDS } from "./layout.js";
import { ABOVE, Model, ROOT } from "./model.js";
import { submit, waitingSteps } from "./queue.js";
import { Refusal, format, newKey, quickFold, real, server, setup, sheet, shorten } from "./state.js";
import { keyIn, ownRating } from "./values.js";

export const tidy = (text) => text.replace(/\r\n?/g, "\n").trim();
const plain = (text) => text.toLowerCase().replace(/\s+/g, " ");

/** Why this user cannot type in a column, or "". */
export function obstacle(column, place = {}) {
  const { edits, rates, contributes, archived, phase } = server.standing;
  if (archived) return gettext("This project is archived.");
  if (sheet.model.get(place[partOf(column)])?.proposal) return gettext("This is a proposal, until it is accepted.");
  if (column.factor && phase === "closed") return gettext("The round is closed. Rating goes on in the next.");
  if (column.factor) return rates ? "" : gettext("You are not on the rating roster.");
  if (column.kind === "a") return actionObstacle(column, sheet.model.get(place.a));
  if (!column.field) return format(gettext("%s follows from the ratings."), nameOf(column));
  if (edits) return "";
  return contributes ? gettext("You can propose, and a facilitator edits.") : gettext("A viewer can only read.");
}

function checked(column, typed) {
  const text = tidy(typed);
  if (text.length > setup.limits.text) {
    throw new Refusal(format(gettext("A cell holds at most %s characters."), setup.limits.text.toLocaleString("en")));
  }
  if (column.factor) {
    const [belief, { scale }] = [text.replace(/[０-９]/g, (digit) => digit.normalize("NFKC")), server.standing];
    if (!/^\d+$/.test(belief)) return belief;
    if (belief >= 1 && belief <= scale) return String(Number(belief));
    throw new Refusal(format(gettext("%s is from 1 to %s, so it cannot be %s."), nameOf(column), scale, belief));
  }
  if (!column.choices || !text) return text;
  const choice = column.choices.find((names) => names.some((name) => quickFold(name) === quickFold(text)));
  const begun = column.choices.filter(([value, label]) => value && quickFold(label).startsWith(quickFold(text)));
  if (choice || (begun.length === 1 && text.length > 2)) return (choice ?? begun[0])[0];
  const labels = column.choices.map(([, label]) => label).join(", ");
  throw new Refusal(format(gettext("“%s” is not one of: %s."), shorten(text), labels));
}

export class Writing {
  constructor() {
    this.model = new Model();
    for (const step of waitingSteps()) this.model.apply(step);
    Object.assign(this, { steps: [], ratings: new Map(), open: new Map(), origins: new Map(), origin: "" });
  }

  emit(step) {
    this.steps.push(step);
    this.origins.set(step, this.origin);
    this.model.apply(step);
    if (step.values && step.do !== "detail") this.open.set(step.key, step);
  }

  /** For an effect: how many failure modes have it, and how many rows they have. */
  reach(effect) {
    if (!this.uses) {
      this.uses = new Map();
      this.model.each("m", ({ effects = [], children = [] }) => {
        for (const key of effects) {
          const { failures, rows } = this.uses.get(key) ?? { failures: 0, rows: 0 };
          this.uses.set(key, { failures: failures + 1, rows: rows + children.length });
        }
      });
    }
    return this.uses.get(effect) ?? { failures: 0, rows: 0 };
  }

  /** The effect of that text or, if `loosely`, of one that differs only in case and spacing. */
  effectNamed(text, loosely) {
    if (!this.effects) {
      this.effects = new Map();
      this.model.each("x", ({ name = "" }, key) => this.noteEffect(name, key));
    }
    const alike = (this.effects.get(plain(text)) ?? []).map((key) => [key, this.model.get(key)?.name ?? ""]);
    const exact = alike.find(([, name]) => name === text);
    return (exact ?? alike.find(([, name]) => loosely && plain(name) === plain(text)))?.[0] ?? null;
  }

  noteEffect(name, key) {
    if (!this.effects?.get(plain(name))?.push(key)) this.effects?.set(plain(name), [key]);
  }

  /**
   * Fills in `place` with what it adds. `was` is what the typist saw. For an effect, `chosen` is the key of one that
   * they picked, and `scope` is "all" or "rewording" if a shared one is to change for every failure mode.
   */
  write(place, column, typed, options = {}) {
    const { kind, field } = column;
    const text = checked(column, typed);
    if (column.id === "effect") return this.writeEffect(place, text, options);
    if (!keyIn(place, column) && !text) return;
    if (kind === "a") return this.writeAction(place, column, text, options);
    if (column.id === "failure" && !text) {
      throw new Refusal(gettext("A failure mode needs a name. To take it off the worksheet, archive it."));
    }
    if (kind === "x" && !place.x && !(column.factor && place.m)) throw new Refusal(gettext("Name the effect first."));
    if (!keyIn(place, column)) this.create(place, kind, column.names ? { [field]: text } : {});
    const key = keyIn(place, column);
    if (column.factor) this.rate(key, column.factor, text, options.was);
    else this.set(key, field, text, options);
  }

  set(key, field, text, { was, scope } = {}) {
    const present = this.model.get(key)?.[field] ?? "";
    if (text === tidy(was ?? present) || text === present) return;
    const step = this.open.get(key);
    if (!step) {
      const rewording = scope === "rewording";
      return this.emit({ do: "set", key, values: { [field]: text }, was: { [field]: was ?? present }, rewording });
    }
    if (step.was && !(field in step.was)) step.was[field] = present;
    step.values[field] = text;
    this.model.put(key, { [field]: text });
  }

  /** The same rating again is a step too if that confirms it. */
  rate(key, factor, text, was) {
    const { belief, note } = ownRating(key, factor, this.model);
    if (text === (was ?? belief) && !note) return;
    const step = this.ratings.get(key) ?? { do: "rate", key, values: {}, was: {}, round: server.standing.round };
    step.values[factor] = text;
    step.was[factor] = was ?? belief;
    this.ratings.set(key, step);
    this.origins.set(step, this.origin);
  }

  writeAction(place, column, text, { was }) {
    if (!place.r) this.create(place, "r", {});
    const step = actionStep(this.model, place, column, text, was);
    if (step) this.emit(step);
    if (step?.do === "action" && step.linked !== false) place.a = this.model.actionNow(place.r, `a~${text}`);
  }

  writeEffect(place, text, { was, chosen, scope }) {
    const old = place.x;
    const present = this.model.get(old)?.name ?? "";
    if (text === tidy(was ?? present) && (!chosen || chosen === old || !text)) return;
    const link = { do: "link", key: this.parentFor(place, "x"), old, before: this.anchor(place, "x", place.m) };
    if (old) link.was = { name: was ?? present };
    const own = this.model.effectsOf(place.m).find((key) => this.model.get(key).name === text);
    const twin = text && (chosen ?? own ?? this.effectNamed(text, plain(text) !== plain(present)));
    if (twin && twin === old) return;
    if (!text) this.emit(link);
    else if (twin) this.emit({ ...link, new: (place.x = twin) });
    else if (old && (scope || this.reach(old).failures < 2)) this.set(old, "name", text, { was, scope });
    else this.emit({ ...link, new: (place.x = newKey("x")), text });
    if (text && !twin) this.noteEffect(text, place.x);
  }

  parentFor(place, kind) {
    if (place.slot?.kind === kind && kind !== "x") return place.slot.parent;
    if (kind === "e") return this.model.get(place.after?.e)?.parent ?? ROOT;
    if (place.above && !(place.e || place.f || place.m)) {
      // On the last line, a cell that is left empty means the same as above.
      for (const each of KINDS.slice(0, KINDS.indexOf(ABOVE[kind]) + 1)) {
        place[each] = real(place.above[each] ?? null);
      }
      if (!this.model.get(place.m)) place.m = null;
    }
    if (place[ABOVE[kind]]) return place[ABOVE[kind]];
    if (ABOVE[kind] === "m") throw new Refusal(gettext("Name the failure mode first."));
    return kind === "m" && place.e ? this.create(place, "f", {}) : ROOT;
  }

  /** What a new node goes ahead of: as its draft did, or so that it follows the last one of this edit. */
  anchor(place, kind, parent) {
    if (place.slot?.kind === kind) {
      const { before } = place.slot;
      place.slot = null;
      return before;
    }
    const last = place.after?.[kind];
    const siblings = kind === "x" ? this.model.effectsOf(parent) : this.model.childrenOf(parent);
    return siblings.includes(last) ? this.model.following(last, parent) : null;
  }

  /** An element or a function of exactly that name is used again, unless another was asked for. */
  create(place, kind, values) {
    const parent = this.parentFor(place, kind);
    const loose = { e: place.f ?? place.m, f: place.m }[kind];
    const isTwin = (key) => key[0] === kind && this.model.get(key).name === values.name;
    const reuse = "ef".includes(kind) && values.name && place.slot?.kind !== kind;
    place[kind] = reuse ? this.model.childrenOf(parent).find(isTwin) : null;
    if (!place[kind]) {
      const before = this.anchor(place, kind, parent) ?? loose ?? null;
      this.emit({ do: "add", key: (place[kind] = newKey(kind)), parent, before, values });
    }
    if (loose && kind === "e" && !place.f) this.create(place, "f", {});
    else if (loose) this.emit({ do: "move", key: loose, parent: place[kind] });
    if (kind === "m") this.create(place, "r", {}); // only a row is rated and ranked
    keepInView(place[kind]);
    return place[kind];
  }

  /** Ratings come last, when what they are about is in place. */
  content(details) {
    const steps = [...this.steps, ...this.ratings.values()];
    return { ...details, steps, places: this.origin ? steps.map((step) => this.origins.get(step)) : undefined };
  }

  submit(details) {
    if (this.ratings.size) sheet.ratings = "own";
    const { steps, ...rest } = this.content(details);
    return submit(steps, rest);
  }
}

/** Names a cell in a message. */
export function labelOf(place, column) {
  const failure = column.kind === "m" || column.kind === "e" ? null : sheet.model.get(place.m)?.name;
  const about = column.factor === "severity" ? sheet.model.get(place.x)?.name : failure;
  const ref = partOf(column) === "r" && sheet.model.get(place.r)?.ref;
  return [nameOf(column), ref || (about && shorten(about, 40))].filter(Boolean).join(" · ");
}
