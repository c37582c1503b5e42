// Tells the style sheet what only the page knows: the form's natural width, and the words at the foot of each page.
const form = document.querySelector(".form");
const { style } = document.documentElement;
// Every sign but letters and digits as its code, so that users' text stays text.
const asString = (text) => `"${text.replace(/[^\p{L}\p{N}]/gu, (sign) => `\\${sign.codePointAt(0).toString(16)} `)}"`;

style.setProperty("--form-width", form.dataset.width);
style.setProperty("--form-name", asString(form.dataset.name));
style.setProperty("--form-status", asString(form.dataset.status));
