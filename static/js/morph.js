// Makes one element look like another while keeping its nodes, and with them focus, scroll and typed text.

export function morph(current, fresh) {
  copyAttributes(current, fresh);
  if (current.matches("textarea")) return;
  const byId = new Map([...current.children].filter((child) => child.id).map((child) => [child.id, child]));
  const freshIds = new Set([...fresh.children].map((child) => child.id));
  for (const [id, child] of byId) if (!freshIds.has(id)) child.remove();

  let cursor = current.firstChild;
  for (const wanted of [...fresh.childNodes]) {
    const reusable = cursor && !cursor.id && cursor.nodeName === wanted.nodeName ? cursor : undefined;
    const kept = wanted.id ? byId.get(wanted.id) : reusable;
    if (!kept || kept.nodeName !== wanted.nodeName) {
      current.insertBefore(wanted, cursor);
      continue;
    }
    // Drop unnamed nodes in the way rather than move a named one, which would lose its scroll position.
    while (cursor !== kept && !cursor.id) cursor = removeAndAdvance(cursor);
    if (kept === cursor) cursor = cursor.nextSibling;
    else current.insertBefore(kept, cursor);
    if (kept.nodeType === Node.ELEMENT_NODE) morph(kept, wanted);
    else if (kept.nodeValue !== wanted.nodeValue) kept.nodeValue = wanted.nodeValue;
  }
  while (cursor) cursor = removeAndAdvance(cursor);
}

function removeAndAdvance(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function copyAttributes(current, fresh) {
  const readersChoice = (name) => name === "open" && current.matches("details");
  for (const { name } of [...current.attributes]) {
    if (!fresh.hasAttribute(name) && !readersChoice(name)) current.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (current.getAttribute(name) !== value && !readersChoice(name)) current.setAttribute(name, value);
  }
}
