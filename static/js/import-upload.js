// Sends the file, and reads the server's answer line by line. fetch cannot report an upload's progress.
import { identity } from "./server.js";

function refusalIn(request) {
  const page = new DOMParser().parseFromString(request.responseText, "text/html");
  if (page.querySelector("[name=password]")) return gettext("You are signed out. Sign in again in another tab, then try again.");
  return page.querySelector("main h1 + p")?.textContent || gettext("The server refused the file.");
}

// Resolves with the last line of the answer.
export function upload(body, { signal, onSent, onStep }) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const isStream = () => request.getResponseHeader("Content-Type") === "application/x-ndjson";
    const lost = () => reject(new Error(gettext("The connection was lost. Preview again to see what the project holds now.")));
    let read = 0;
    let last;

    function readLines() {
      const end = request.responseText.lastIndexOf("\n") + 1;
      for (const line of request.responseText.slice(read, end).split("\n").filter(Boolean)) {
        const message = JSON.parse(line);
        if (message.step) onStep(message.step);
        else last = message;
      }
      read = end;
    }

    request.upload.onprogress = ({ loaded, total }) => onSent(loaded / total);
    request.onprogress = () => isStream() && readLines();
    request.onload = () => {
      if (!isStream()) return reject(new Error(refusalIn(request)));
      readLines();
      if (!last) lost();
      else if (last.failure) reject(new Error(last.failure));
      else resolve(last);
    };
    request.onerror = lost;
    request.onabort = () => reject(new Error("aborted"));
    signal.addEventListener("abort", () => request.abort());
    request.open("POST", location.pathname);
    request.setRequestHeader("Accept", "application/x-ndjson");
    for (const [name, value] of Object.entries(identity())) request.setRequestHeader(name, value);
    request.send(body);
  });
}
