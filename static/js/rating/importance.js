// The page on which one says how much each factor matters.
import { onFreshValues } from "../save-state.js";
import { unsaved } from "../saving.js";
import { listenForRatings } from "./keys.js";
import { Question, questionAt, shown } from "./question.js";

const holder = document.querySelector(".factors");
const { saveUrl: url, name } = holder.dataset;
const nothing = () => false;

function moveOn(factor) {
  const following = shown[shown.findIndex((question) => question.factor === factor) + 1];
  (following?.factor ?? document.getElementById("back")).focus();
}

for (const panel of holder.querySelectorAll(".factor")) {
  const question = new Question(panel, { url, name }, {
    finished: moveOn,
    tapped: nothing,
    reveal: nothing,
    isAlone: nothing,
  });
  for (const { body } of unsaved(url)) question.offer(body);
}

onFreshValues((fresh) => {
  const values = Object.fromEntries([...fresh.querySelectorAll(".factors input")].map((box) => [box.name, box.value]));
  for (const question of shown) question.offer(values);
});

if (!shown[0].panel.disabled) listenForRatings({ moveOn, factorAt: (element) => questionAt(element)?.factor });
