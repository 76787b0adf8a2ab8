// One line of news at the foot of the page.

import { html, icon } from "../dom.js";
import { sentence } from "../words.js";

let timer;

export function toast(text, { failed = false } = {}) {
  const place = document.getElementById("toast");
  const line = html(failed ? "p.failed" : "p", icon(failed ? "warning" : "check"), sentence(text));
  place.replaceChildren(line);
  clearTimeout(timer);
  timer = setTimeout(() => place.replaceChildren(), failed ? 8000 : 4000);
}
