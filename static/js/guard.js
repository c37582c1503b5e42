// Says so when a script fails, since taps would then save nothing. Plain old syntax, so that it runs where they do not.
(function () {
  var failed = false;

  function show() {
    var notice = document.getElementById("script-failure");
    if (notice && failed) notice.hidden = false;
    var state = document.querySelector(".save-state");
    if (state && failed) state.hidden = true;
  }

  function fail() {
    failed = true;
    show();
  }

  function onError(event) {
    // A browser's extensions fail on their own account.
    var ours = event.target === window && String(event.filename).indexOf(location.origin) === 0;
    if (ours || event.target.tagName === "SCRIPT") fail();
  }

  window.addEventListener("error", onError, true);
  window.addEventListener("unhandledrejection", fail);
  document.addEventListener("DOMContentLoaded", function () {
    if (!("noModule" in document.createElement("script"))) failed = true;
    show();
  });
})();
