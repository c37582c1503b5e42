// Narrows an action's list of failure modes as one types. Hidden ticks are still sent.
import { fold } from "./text.js";

const search = document.getElementById("find-mode");
const labels = [...document.querySelectorAll(".ticklist label")].map((label) => [label, fold(label.textContent)]);

search?.addEventListener("input", () => {
  const words = fold(search.value).split(/\s+/);
  for (const [label, text] of labels) label.hidden = !words.every((word) => text.includes(word));
});
search?.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
