// The server's nodes with a layer of changes on top. A node is never altered, so what is known of it can be cached.
import { server } from "./state.js";

export const ROOT = "root";
export const ABOVE = { e: "e", f: "e", m: "f", x: "m", r: "m" };

function inserted(list, key, before) {
  const rest = (list ?? []).filter((each) => each !== key);
  const place = rest.indexOf(before);
  rest.splice(place < 0 ? rest.length : place, 0, key);
  return rest;
}

export class Model {
  constructor(under) {
    this.changed = new Map(under?.changed);
    this.rated = new Map(under?.rated);
    this.links = new Map(under?.links);
  }

  get(key) {
    if (this.changed.has(key)) return this.changed.get(key);
    return key?.[0] === "a" ? server.actions.get(key.slice(1)) : server.nodes.get(key);
  }

  put(key, fields) {
    if (this.get(key)) this.changed.set(key, { ...this.get(key), ...fields });
  }

  /** Calls `visit(node, key)` for each of a kind, without proposals. */
  each(kind, visit) {
    const take = (node, key) => key[0] === kind && key !== ROOT && node && !node.proposal && visit(node, key);
    server.nodes.forEach((node, key) => key[0] === kind && !this.changed.has(key) && take(node, key));
    this.changed.forEach(take);
  }

  childrenOf(key) {
    return this.get(key)?.children ?? [];
  }

  effectsOf(key) {
    return (this.get(key)?.effects ?? []).filter((effect) => this.get(effect));
  }

  /** Their keys. One that the server has yet to number is known by its text. */
  actionsOf(row) {
    return this.links.get(row) ?? server.links.get(row)?.map((id) => `a${id}`) ?? [];
  }

  /** The key that an action of this row has by now. */
  actionNow(row, key) {
    const named = (each) => each === key || `a~${this.get(each)?.name}` === key;
    return key?.[1] === "~" ? this.actionsOf(row).find(named) : key;
  }

  linkAction({ key: row, text, linked = true, values }) {
    const others = this.actionsOf(row).filter((key) => this.get(key)?.name !== text);
    if (!linked) return void this.links.set(row, others);
    if (others.length < this.actionsOf(row).length) return;
    const [id] = [...server.actions].find(([, action]) => action.name === text) ?? [];
    if (!id) this.changed.set(`a~${text}`, { status: "proposed", ...values, name: text });
    this.links.set(row, [...others, id ? `a${id}` : `a~${text}`]);
  }

  /** Those of its own kind, itself among them. */
  siblingsOf(key, failure) {
    const all = key[0] === "x" ? this.effectsOf(failure) : this.childrenOf(this.get(key).parent);
    return all.filter((each) => each[0] === key[0] && !this.get(each)?.proposal);
  }

  following(key, failure) {
    const siblings = this.siblingsOf(key, failure);
    return siblings[siblings.indexOf(key) + 1] ?? null;
  }

  /** The names of the elements above an element, the topmost first. */
  path(key) {
    const above = this.get(key)?.parent;
    return above && above !== ROOT ? [...this.path(above), this.get(above)?.name ?? ""] : [];
  }

  isUnder(key, top) {
    return key === top || (Boolean(key) && this.isUnder(this.get(key)?.parent, top));
  }

  attach(key, parent, before) {
    this.put(parent, { children: inserted(this.childrenOf(parent), key, before) });
  }

  detach(key) {
    const { parent } = this.get(key);
    this.put(parent, { children: this.childrenOf(parent).filter((each) => each !== key) });
  }

  /** What the server will make of a step. One that is not known here shows when its answer has come. */
  apply(step) {
    if (step.do === "add" && this.get(step.parent)) {
      this.changed.set(step.key, { ...step.values, parent: step.parent, draft: step.draft });
      this.attach(step.key, step.parent, step.before);
    }
    if (step.do === "column" && !step.header) this.put(ROOT, { headers: [...this.get(ROOT).headers, step.text] });
    if (step.do === "detail") {
      this.put(step.action ? `a${step.action}` : this.actionNow(step.key, `a~${step.text}`), step.values);
    }
    if (!this.get(step.key)) return;
    if (step.do === "action") this.linkAction(step);
    if (step.do === "set") this.put(step.key, step.values);
    if (step.do === "link") this.link(step);
    if (step.do === "archive") this.archive(step.key);
    if (step.do === "rate") {
      for (const [factor, text] of Object.entries(step.values)) this.rated.set(`${step.key} ${factor}`, text);
    }
    if (step.do === "move" && this.get(step.parent) && !this.isUnder(step.parent, step.key)) {
      this.detach(step.key);
      this.put(step.key, { parent: step.parent });
      this.attach(step.key, step.parent, step.before);
    }
  }

  link({ key, old, new: coming, before, text, draft }) {
    let effects = this.effectsOf(key);
    const blank = effects.length === 1 && !this.get(effects[0]).name ? effects[0] : null;
    const leaving = old ?? (draft ? null : blank);
    if (text !== undefined) this.changed.set(coming, { ...this.get(leaving), name: text, draft });
    if (coming && (coming === old || !effects.includes(coming))) {
      effects = inserted(effects, coming, leaving && leaving !== coming ? leaving : before);
    }
    this.put(key, { effects: effects.filter((each) => each !== leaving || each === coming) });
  }

  archive(key) {
    const { parent } = this.get(key);
    if (key[0] === "r" && this.siblingsOf(key).length === 1) return this.archive(parent);
    if (parent) this.detach(key);
    this.changed.set(key, null);
  }

  /** Each shows where it would go. A proposed failure mode gets keys of its own for its name and its effect. */
  addProposals({ rows, effects }) {
    for (const { id, proposed_for: failure, proposed_by: by, name } of effects) {
      this.changed.set(`x${id}`, { name, proposal: `x${id}`, by, decides: true });
      this.put(`m${failure}`, { effects: [...this.effectsOf(`m${failure}`), `x${id}`] });
    }
    const functions = new Map();
    if (rows.some((row) => !row.failure)) {
      this.each("f", (node, key) => functions.set(`${this.get(node.parent)?.name ?? ""}\t${node.name ?? ""}`, key));
    }
    for (const { id, failure, proposed_by: by, item, function: purpose, name, effect, ...texts } of rows) {
      const mark = { proposal: `r${id}`, by };
      const whole = !this.get(`m${failure}`);
      const parent = whole ? `m-${id}` : `m${failure}`;
      if (whole) {
        const under = functions.get(`${item}\t${purpose}`) ?? ROOT;
        const place = under === ROOT ? [item, purpose].filter(Boolean).join(" › ") : "";
        this.changed.set(`x-${id}`, { ...mark, name: effect });
        this.changed.set(parent, { ...mark, name, place, parent: under, effects: [`x-${id}`], decides: true });
        this.attach(parent, under);
      }
      this.changed.set(`r${id}`, { ...mark, ...texts, parent, decides: !whole });
      this.attach(`r${id}`, parent);
    }
  }
}
