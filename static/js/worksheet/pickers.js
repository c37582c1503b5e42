// Dialogs that choose a place in the tree, or a branch of another project.
import { request } from "../server.js";
import { KIND_NAMES, moveTo, target, titleOf } from "./commands.js";
import { element, field, openForm } from "./dialog.js";
import { ABOVE, ROOT } from "./model.js";
import { say } from "./notices.js";
import { submit } from "./queue.js";
import { Refusal, format, newKey, page, quickFold, shorten, sheet, wordsOf } from "./state.js";
import { Writing } from "./writing.js";

const MOST = 200;

/** A search box over a list. `find(search)` gives [value, label] pairs, and may take its time. */
function picker(label, find) {
  const [search, list] = [element("input", { type: "search" }), element("select", { size: 8 })];
  let asked = 0;
  async function fill() {
    const number = (asked += 1);
    const found = await find(search.value);
    if (number !== asked) return;
    list.replaceChildren(...found.map(([value, text]) => new Option(shorten(text, 140), value)));
    list.selectedIndex = 0;
  }
  search.oninput = fill;
  function chosen() {
    if (!list.value) throw new Refusal(gettext("Choose one from the list."));
    return list.value;
  }
  return { fields: [field(gettext("Search"), search), field(label, list)], fill, chosen, list };
}

export function openMove() {
  const found = target();
  const [kind, places] = [found.key[0], []];
  const { model } = sheet;
  const trail = (key) => (key === ROOT ? [] : [...trail(model.get(key).parent), model.get(key).name || "–"]);
  if (kind !== "r") places.push([ROOT, gettext("The top level")]);
  (function walk(parent) {
    for (const key of sheet.model.childrenOf(parent)) {
      if (key === found.key || key[0] === "r" || sheet.model.get(key).proposal) continue;
      if (key[0] === ABOVE[kind]) places.push([key, trail(key).join(" › ")]);
      walk(key);
    }
  })(ROOT);
  const { fields, fill, chosen } = picker(gettext("Put it under"), (search) => {
    const words = wordsOf(search);
    return places.filter(([, text]) => words.every((word) => quickFold(text).includes(word))).slice(0, MOST);
  });
  const note = kind === "r" && element("p", {}, gettext("A cause takes the effects and severity of its failure mode."));
  openForm(format(gettext("Move %s"), titleOf(found)), [...fields, note], gettext("Move"), () => {
    moveTo(found, chosen(), null);
  });
  fill();
}

async function borrow(query) {
  try {
    return JSON.parse((await request(`${page.dataset.borrow}?${new URLSearchParams(query)}`)).text);
  } catch {
    say(gettext("The other projects could not be read. Try again."), { error: true });
    return {};
  }
}

export async function openBorrow() {
  const { place: here } = target();
  const place = { ...(here.above ?? here), m: null };
  const { projects } = await borrow({});
  if (!projects) return;
  if (!projects.length) return say(gettext("You are in no other project."));
  const from = element("select", {}, ...projects.map(([id, name]) => new Option(name, id)));
  const { fields, fill, chosen, list } = picker(gettext("Branch"), async (search) => {
    const { branches = [] } = await borrow({ project: from.value, search });
    return branches.map(({ key, name, under }) => [key, `${KIND_NAMES[key[0]]}: ${name}${under && ` (${under})`}`]);
  });
  from.onchange = () => (list.replaceChildren(), fill());
  const help = gettext("It goes beside the cursor's line, without ratings. An effect that this project has is linked.");
  const children = [field(gettext("Project"), from), ...fields, element("p", { className: "muted" }, help)];
  openForm(gettext("Copy a branch from another project"), children, gettext("Copy"), () => {
    const [key, writing] = [chosen(), new Writing()];
    const beside = key[0] === "m" ? (here.above ?? here).m : place[key[0]];
    place.after = { [key[0]]: beside };
    const parent = writing.parentFor(place, key[0]);
    const before = writing.anchor(place, key[0], parent);
    writing.emit({ do: "copy", project: Number(from.value), key, new: newKey(key[0]), parent, before });
    writing.submit({ label: format(gettext("Copying %s"), list.selectedOptions[0].text) });
  });
  fill();
}
