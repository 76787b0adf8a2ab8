// What a helper sets for a wearer: hands-free control, speeds, dead zones, places and the mapping.

import {
  button,
  choiceList,
  html,
  onChange,
  rebuilt,
  setAvailable,
  setText,
  show,
} from "../dom.js";
import { degrees } from "../draw/geometry.js";
import { mappingSheet } from "../parts/mapping_editor.js";
import { toast } from "../parts/toast.js";
import { capital, SIDES } from "../words.js";

const SLIDERS = [
  { name: "linear_speed", label: "Moving speed", factor: 100, unit: " cm/s" },
  { name: "angular_speed", label: "Turning speed", factor: degrees(1), unit: "°/s" },
  { name: "pace", label: "The wearer's own share of these", factor: 100, unit: "%" },
  { name: "dead_zone", label: "Pointing that is ignored", factor: 1, unit: "°", needsImu: true },
  {
    name: "roll_dead_zone",
    label: "Palm turn that is ignored",
    factor: 1,
    unit: "°",
    needsImu: true,
  },
];

const sheet = (title, ...children) =>
  html("section.card.sheet", { "aria-label": title }, html("h2", title), ...children);

/** It shows what the nodes say, and so only moves once the change has been made. */
function toggle(label, about, change) {
  const onclick = (event) => {
    event.preventDefault();
    change(input.checked);
  };
  const input = html("input", { type: "checkbox", role: "switch", "aria-label": label, onclick });
  const note = html("span.quiet", about);
  return {
    element: html("label.choice", input, html("span", html("b", label), note)),
    set: (isOn) => (input.checked = Boolean(isOn)),
  };
}

function wearerSheet(app) {
  const who = choiceList("Wearer", (wearer) => wearer && app.chooseWearer(wearer));
  const side = choiceList("The sensor is on the", (name) => app.configure({ side: name }));
  const handsFree = toggle(
    "Allow hands-free control",
    "The wearer can then enable, stop and refit with no helper. Allow it only for someone whom you have seen stop the arm.",
    (isOn) => app.configure({ hands_free: isOn }),
  );
  const kept = html("p.quiet");
  return {
    element: sheet(
      "Wearer",
      html("div.fields", who.element, side.element),
      handsFree.element,
      kept,
    ),
    render({ wearer, wearers }) {
      const names = new Set([wearer.wearer, ...(wearers ?? []).map((each) => each.wearer)]);
      who.set(
        [...names].map((name) => [name, name || "Nobody"]),
        wearer.wearer,
      );
      side.set(SIDES, wearer.side);
      handsFree.set(wearer.hands_free);
      setText(
        kept,
        wearer.wearer
          ? `Every change here is kept for ${wearer.wearer}.`
          : "With no wearer chosen, changes last until the program ends.",
      );
    },
  };
}

function slider(app, { name, label, factor, unit, needsImu }) {
  let [range, refusals] = [{}, 0];
  const onchange = async () => {
    const value = Math.min(range.high, Math.max(range.low, input.valueAsNumber / factor));
    if (!(await app.configure({ [name]: value })).ok) refusals += 1;
  };
  const input = html("input", { type: "range", "aria-label": label, onchange });
  const figure = html("b");
  const element = html("label.slider", html("span", label), figure, input);
  const follow = onChange((value, low, high) => {
    range = { low, high };
    const [min, max] = [Math.ceil(low * factor), Math.round(high * factor)];
    Object.assign(input, { min, max, value: Math.round(Math.min(high, value) * factor) });
  });
  return {
    element,
    render({ wearer, arbiter, workspace }) {
      const { value, low, high } = wearer.settings[name];
      show(element, !needsImu || arbiter?.uses_imu);
      follow(value, low, Math.min(high, workspace?.limits?.[name] ?? high), refusals);
      setText(figure, `${input.value}${unit}`);
    },
  };
}

function speedsSheet(app) {
  const sliders = SLIDERS.map((each) => slider(app, each));
  return {
    element: sheet(
      "Speeds and dead zones",
      sliders.map(({ element }) => element),
      html("p.quiet", "The controller's own limits were fixed at start, and always hold."),
    ),
    render: (live) => sliders.forEach((each) => each.render(live)),
  };
}

function placesSheet(app) {
  const name = html("input", {
    required: true,
    maxlength: 40,
    "aria-label": "Name of the place",
    placeholder: "Name",
  });
  async function save(event) {
    event.preventDefault();
    if (!(await app.act("save_place", { name: name.value })).ok) return;
    toast(`Saved ${name.value}`);
    name.value = "";
  }
  const act = (label, command, place) => {
    const element = button("", label, () => app.act(command, { name: place }));
    element.ariaLabel = `${label} ${place}`;
    return element;
  };
  const list = html("ul.places");
  const drawList = rebuilt(list, (places) =>
    places.map(([place, isSaved]) =>
      html(
        "li",
        html("b", capital(place)),
        isSaved && act("Forget", "forget_place", place),
        act("Go to", "go_to", place),
      ),
    ),
  );
  const level = toggle("Keep the cup level", "Opening the hand ends it.", (on) =>
    app.act("level", { on }),
  );
  const mouth = html("p.quiet");
  const keep = html("button", { type: "submit" }, "Save this place");
  return {
    element: sheet(
      "Places and drinking",
      list,
      html("form.row", { onsubmit: save }, name, keep),
      level.element,
      mouth,
    ),
    render({ arm, workspace, pose }) {
      // Only the wearer brings the hand to their mouth, for as long as they hold a gesture.
      const places = (arm?.places ?? []).filter((place) => place !== "mouth");
      drawList(places.map((place) => [place, workspace?.places?.[place]?.saved]));
      level.set(arm?.level);
      setAvailable(keep, pose);
      setText(
        mouth,
        workspace?.mouth
          ? "The mouth zone is on. Only the hand may enter it, slowly, and it stops at any resistance."
          : "There is no mouth zone, so the hand stays away from the head. A helper sets one at start.",
      );
    },
  };
}

export function settingsView(app) {
  const [wearer, speeds, places, mapping] = [
    wearerSheet,
    speedsSheet,
    placesSheet,
    mappingSheet,
  ].map((make) => make(app));
  const none = sheet("Nothing to set", html("p", "Settings need a running arbiter and arm."));
  const all = html(
    "div.settings",
    html("div.column", wearer.element, speeds.element, places.element),
    mapping.element,
  );
  return {
    element: html("div", all, none),
    render(live) {
      show(all, live.wearer);
      show(none, !live.wearer);
      if (live.wearer) for (const part of [wearer, speeds, places, mapping]) part.render(live);
    },
  };
}
