// Swagger UI leaves its title and its sign-in button outside any landmark.
new MutationObserver(() => {
  for (const [selector, label] of [[".information-container", "About this API"], [".scheme-container", "Token"]]) {
    for (const part of document.querySelectorAll(selector)) {
      part.setAttribute("role", "region");
      part.setAttribute("aria-label", label);
    }
  }
}).observe(document.getElementById("swagger-ui"), { childList: true, subtree: true });
