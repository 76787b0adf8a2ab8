// The mode, and what each gesture and each movement of the forearm does in it.

import { controlRows } from "../controls.js";
import { card, html, icon, onChange, rebuilt, show } from "../dom.js";
import { gestureDrawing } from "../draw/hand.js";
import { capital, titled } from "../words.js";

/** `keyFor` may give a key that makes an input. */
export function controlList(keyFor) {
  const element = html("ul.actions", { tabindex: 0, "aria-label": "What each movement does" });
  const draw = rebuilt(element, (rows) =>
    rows.map(({ inputs, angle, name, words, keys }) =>
      html(
        "li",
        angle ? html("span.sign", icon(angle)) : gestureDrawing(inputs[0]),
        html("div", html("b", capital(name)), html("span", capital(words))),
        keys && html("span.keys", inputs.map(keyFor)),
      ),
    ),
  );
  const mark = onChange((_, active, held) =>
    [...element.children].forEach((row, index) => {
      row.setAttribute("aria-current", active[index]);
      row.style.setProperty("--held", active[index] ? held : 0);
    }),
  );
  return {
    element,
    /** `keys` is whatever decides which keys there are. */
    render(live, keys) {
      const rows = controlRows(live);
      const fixed = rows.map(({ inputs, angle, name, words }) => ({
        inputs,
        angle,
        name,
        words,
        keys,
      }));
      const held = live.wearer?.menu ? 0 : (live.arbiter?.hold_progress ?? 0);
      draw(fixed);
      element.style.setProperty("--rows", rows.length);
      mark(
        fixed,
        rows.map(({ isActive }) => isActive),
        held,
      );
    },
  };
}

export function modeChips() {
  const element = html("ul.modes", { "aria-label": "Modes" });
  const draw = rebuilt(element, (names, mode) =>
    names.map((name) => html("li", { "aria-current": String(name === mode) }, titled(name))),
  );
  return {
    element,
    render({ arbiter }) {
      show(element, arbiter?.modes.length > 1);
      draw(arbiter?.modes ?? [], arbiter?.mode);
    },
  };
}

/** The deliberate pattern that locks or opens the menu, with a dot for each of its steps. */
export function patternLine() {
  const element = html("p.pattern");
  const draw = rebuilt(element, ({ steps, words, does, progress }) => [
    html("span", html("b", `To ${does}: `), words),
    html(
      "span.dots",
      steps.map((_, index) => html("i", { "data-done": String(index < progress) })),
    ),
  ]);
  return {
    element,
    render({ wearer }) {
      show(element, wearer?.pattern?.steps.length);
      if (wearer?.pattern) draw(wearer.pattern);
    },
  };
}

export function modeCard(steering) {
  const [chips, list, pattern] = [
    modeChips(),
    controlList((input) => steering.keyFor(input)),
    patternLine(),
  ];
  const { element, setNote } = card("mode", "Mode", chips.element, list.element, pattern.element);
  return {
    element,
    render(live) {
      setNote(live.arbiter ? `Mapping: ${live.arbiter.mapping}` : "No arbiter is reporting");
      chips.render(live);
      list.render(live, steering.isOffered && steering.gestures);
      pattern.render(live);
    },
  };
}
