// Builds and updates elements. Text only ever becomes text nodes, never markup.

const SVG = "http://www.w3.org/2000/svg";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null)
      element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat().filter((child) => child || child === 0);

/** `html("p.note", {id: "x"}, "text")`. The attributes may be left out. */
export function html(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  return fill(element, rest[0]?.constructor === Object ? rest.shift() : {}, rest);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS(SVG, tag), attributes, children);
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
}

export function show(element, shown) {
  element.toggleAttribute("hidden", !shown);
}

/** Unlike `disabled`, this leaves the keyboard's focus where it is. */
export function setAvailable(element, available) {
  setAttribute(element, "aria-disabled", !available);
}

export function button(selector, label, press) {
  const onclick = () => element.getAttribute("aria-disabled") !== "true" && press();
  const element = html(`button${selector}`, { type: "button", onclick }, label);
  return element;
}

/** Calls `act` only when its arguments differ from the last call's. */
export function onChange(act) {
  let last;
  return (...values) => {
    const key = JSON.stringify(values);
    if (key === last) return;
    last = key;
    act(...values);
  };
}

/** Fills `element` with what `build` makes of the arguments, whenever they change. */
export function rebuilt(element, build) {
  return onChange((...values) => element.replaceChildren(...present([build(...values)])));
}

export function card(name, title, ...children) {
  const note = html("p.card-note");
  const heading = html("div.card-head", html("h2", title), note);
  const element = html(`section.card.${name}`, { "aria-label": title }, heading, ...children);
  return { element, setNote: (text) => setText(note, text) };
}

/** A labelled bar, with its value also as a number. */
export function meter(label) {
  const [bar, figure] = [html("i"), html("b")];
  const track = html("span.track", { role: "meter", "aria-label": label, "aria-valuenow": 0 }, bar);
  const set = onChange((percent) => {
    bar.style.transform = `translateX(${percent - 100}%)`;
    track.setAttribute("aria-valuenow", percent);
    figure.textContent = `${percent}%`;
  });
  return {
    element: html("div.meter", html("span", label), figure, track),
    set: (share) => set(Math.round(100 * Math.min(1, Math.max(0, share || 0)))),
  };
}

/** A labelled drop-down list. `set` takes pairs of a value and its words, and the chosen value. */
export function choiceList(label, change) {
  const onchange = async () => {
    pending += 1;
    await change(list.value);
    pending -= 1;
  };
  const list = html("select", { onchange });
  const draw = rebuilt(list, (pairs) =>
    pairs.map(([value, words]) => html("option", { value }, words)),
  );
  // Counted, so that a choice stays in sight until its answer has come.
  let pending = 0;
  return {
    element: html("label.pick", html("span", label), list),
    set(pairs, chosen) {
      draw(pairs);
      if (!pending && list.value !== chosen) list.value = chosen;
    },
  };
}

export function table(headings, rows) {
  const line = (tag, cells) =>
    html(
      "tr",
      cells.map((cell) => html(tag, cell)),
    );
  return html(
    "table",
    html("thead", line("th", headings)),
    html(
      "tbody",
      rows.map((cells) => line("td", cells)),
    ),
  );
}

/** Shows one of several panels, and hands it the focus if the one that had it goes. */
export function panels(parts) {
  const element = html(
    "div.panels",
    { tabindex: -1 },
    Object.values(parts).map((part) => part.element),
  );
  const choose = onChange((chosen) => {
    const hadFocus = element.contains(document.activeElement);
    for (const [name, part] of Object.entries(parts)) show(part.element, name === chosen);
    if (hadFocus) element.focus({ preventScroll: true });
    scrollTo(0, 0);
  });
  return {
    element,
    render(chosen, live) {
      choose(chosen);
      parts[chosen].render(live);
    },
  };
}

const ICONS = {
  play: "M8 5l11 7-11 7z",
  pause: "M9 5v14M15 5v14",
  stop: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM8 12h8",
  power: "M12 3v9M6.5 6.5a8 8 0 1 0 11 0",
  home: "M3 11l9-8 9 8M6 9v11h12V9",
  centre: "M12 2v5M12 17v5M2 12h5M17 12h5M12 5a7 7 0 1 0 .01 0",
  lock: "M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4",
  check: "M5 13l4.5 4.5L19 7",
  cross: "M6 6l12 12M18 6L6 18",
  warning: "M12 3l10 18H2zM12 10v5M12 18v.1",
  redo: "M4 4v6h6M4.5 10a8 8 0 1 1 .5 5.5",
  menu: "M4 6h16M4 12h16M4 18h16",
  print: "M7 8V3h10v5M7 17H4V8h16v9h-3M7 13h10v8H7z",
  sound: "M3 9v6h4l5 4V5L7 9zM16 9a4 4 0 0 1 0 6M19 6a8 8 0 0 1 0 12",
  mute: "M3 9v6h4l5 4V5L7 9zM16 9l6 6M22 9l-6 6",
  yaw: "M3 12h18M7 8l-4 4 4 4M17 8l4 4-4 4",
  pitch: "M12 3v18M8 7l4-4 4 4M8 17l4 4 4-4",
  roll: "M5 16a7.5 7.5 0 1 1 14 0M2 12.5l3 4 4-3M22 12.5l-3 4-4-3",
  arrow: "M4 12h15M13 6l6 6-6 6",
};

export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: ICONS[name] }));
}
