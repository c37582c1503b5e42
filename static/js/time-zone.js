// Tells the server the reader's time zone, which decides what is overdue and where a day begins.
// Not a module: it runs before the page is shown, so that a page made for another zone is replaced unseen.
(() => {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (!zone) return;
  const cookie = `time_zone=${zone}`;
  const isStored = () => document.cookie.split("; ").includes(cookie);
  const wasStored = isStored();
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${cookie}; Path=/; Max-Age=31536000; SameSite=Lax${secure}`;

  // Only when the cookie is new, so a zone that the server does not know cannot make this loop.
  const { madeFor } = document.currentScript.dataset;
  if (madeFor && madeFor !== zone && !wasStored && isStored()) location.reload();
})();
