// Narrows an action's list of failure modes as one types. Hidden ticks are still sent.
const search = document.getElementById("find-mode");
const labels = [...document.querySelectorAll(".ticklist label")].map((label) => [label, label.textContent.toLowerCase()]);

search?.addEventListener("input", () => {
  const words = search.value.toLowerCase().split(/\s+/);
  for (const [label, text] of labels) label.hidden = !words.every((word) => text.includes(word));
});
search?.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
