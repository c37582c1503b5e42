// The structure beside the form. Choosing a branch shows only that.
import { setAria } from "../dom.js";
import { button, element } from "./dialog.js";
import { filters, setFilters } from "./filters.js";
import { ROOT } from "./model.js";
import { on, part, real, sheet, shorten } from "./state.js";

const tree = part("tree");
let shown = "";

function count(key) {
  if (key[0] === "r" && key !== ROOT) return sheet.model.get(key).proposal ? 0 : 1;
  return sheet.model.childrenOf(key).reduce((sum, child) => sum + count(child), 0);
}

/** [key, label, rows, children]. Only the way to the chosen branch is open, down to its functions. */
function describe(key, chosen) {
  const { model } = sheet;
  const node = model.get(key);
  const kinds = key === ROOT || model.isUnder(chosen, key) ? "ef" : "e";
  const children = model.childrenOf(key).filter((child) => kinds.includes(child[0]) && !model.get(child).draft);
  const name = [node.number, node.name].filter(Boolean).join(" ") || "–";
  const label = key === ROOT ? gettext("Everything") : shorten(name);
  return [key, label, count(key), children.map((child) => describe(child, chosen))];
}

function draw([key, label, rows, children], chosen) {
  const pick = button("", () => setFilters({ branch: key === ROOT ? "" : key, item: "" }), `kind-${key[0]}`);
  pick.append(element("span", {}, label), element("small", {}, ` ${rows}`));
  pick.dataset.key = key;
  setAria(pick, "current", key === chosen ? "true" : null);
  return element("li", {}, pick, children.length && element("ul", {}, ...children.map((child) => draw(child, chosen))));
}

on("view", () => {
  if (tree.hidden) return;
  const chosen = real(filters.branch) || ROOT;
  const described = describe(ROOT, chosen);
  const signature = JSON.stringify([described, chosen]);
  if (signature === shown) return;
  shown = signature;
  const focused = tree.contains(document.activeElement) && document.activeElement.dataset.key;
  tree.replaceChildren(element("ul", {}, draw(described, chosen)));
  if (focused) tree.querySelector(`[data-key="${real(focused)}"]`)?.focus();
});

tree.addEventListener("keydown", (event) => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by) return;
  event.preventDefault();
  const buttons = [...tree.querySelectorAll("button")];
  buttons[buttons.indexOf(event.target) + by]?.focus();
});
