// Shows that the server is at work on a form marked data-long, and for how long, until its page or its file has come.
import { make } from "./dom.js";
import { cookie } from "./storage.js";

const TICK_MS = 250;
const QUIET_MS = 500;
let notice, timer;

function stop() {
  clearInterval(timer);
  notice?.remove();
}

addEventListener("submit", ({ target: form, submitter, defaultPrevented }) => {
  const text = submitter?.dataset.long ?? form.dataset.long;
  if (!text || defaultPrevented) return;
  stop();
  const [started, lastFile] = [Date.now(), cookie("quorum-downloaded")];
  // Only the text is announced, and not every second that passes.
  const [status, seconds] = [make("span"), make("span", { className: "number" })];
  status.setAttribute("role", "status");
  notice = make("p", { id: "long-work", className: "notice pinned" });
  notice.append(status, " ", seconds);
  timer = setInterval(() => {
    const passed = Date.now() - started;
    if (cookie("quorum-downloaded") !== lastFile) return stop();
    if (passed < QUIET_MS) return;
    if (!notice.isConnected) return document.querySelector("main").prepend(notice);
    if (!status.textContent) status.textContent = text;
    seconds.textContent = interpolate(gettext("%s s"), [Math.round(passed / 1000)]);
  }, TICK_MS);
});

addEventListener("pageshow", stop); // the Back button may bring the page back as it was left
