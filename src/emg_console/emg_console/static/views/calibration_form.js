// Who is calibrated, by which protocol, and with which gestures.

import {
  button,
  choiceList,
  html,
  icon,
  onChange,
  rebuilt,
  setAttribute,
  setAvailable,
  setText,
  show,
} from "../dom.js";
import { gestureDrawing } from "../draw/hand.js";
import { KNOWN_GESTURES } from "../draw/poses.js";
import { notice } from "../parts/scores.js";
import { toast } from "../parts/toast.js";
import { duration, sameName, SIDES, spoken, titled } from "../words.js";

function secondsOf({ seconds, seconds_per_gesture: each, gestures, limit }, count) {
  return Math.min(limit || Infinity, seconds + (count - gestures.length) * each);
}

function protocolChoice(protocol, choose) {
  const length = protocol.refit
    ? protocol.limit
      ? `${protocol.limit} s at most`
      : `${protocol.seconds_per_gesture} s a gesture`
    : duration(protocol.seconds);
  return html(
    "label.choice",
    html("input", { type: "radio", name: "protocol", value: protocol.name, onchange: choose }),
    html(
      "span",
      html("b", protocol.title),
      html("small", length),
      html("span.quiet", protocol.description),
    ),
  );
}

/** The band can be put on either way round, which swaps up and down. */
function bandDirection(app) {
  const learn = button("", "Learn direction", async () => {
    if ((await app.act("learn_direction")).ok) toast("Raising the hand now counts as up");
  });
  const words = "Up and down swapped? Stop the arm, raise the hand, and press:";
  return html("div.row.last", html("p.quiet", words), learn);
}

export function calibrationForm(app) {
  // `gestures` is null while they are the protocol's own. An empty `base` is the newest profile.
  let chosen = { protocol: "", gestures: null, base: "" };
  const added = new Set();
  let current = {};

  const wearer = html("input", {
    id: "wearer",
    list: "wearers",
    required: true,
    maxlength: 60,
    autocomplete: "off",
    placeholder: "Name, initials or a code",
  });
  wearer.addEventListener("input", () => (chosen.base = ""));
  // Until a side is picked here, the wearer keeps the one in their record.
  let pickedSide = "";
  const side = choiceList("The sensor is on the", (name) => (pickedSide = name));
  const own = html("input", {
    list: "known",
    maxlength: 60,
    "aria-label": "Another gesture",
    placeholder: "Another gesture",
  });
  const [wearers, protocols, tiles] = [
    html("datalist", { id: "wearers" }),
    html("div.choices"),
    html("div.tiles"),
  ];
  const [warning, estimate] = [html("div", { role: "status" }), html("p.quiet")];
  const start = html("button.primary", { type: "submit" }, icon("play"), "Start calibration");

  function toggle(gesture, isOn) {
    chosen.gestures = [
      ...current.gestures.filter((each) => each !== gesture),
      ...(isOn ? [gesture] : []),
    ];
  }

  function addOwn() {
    const gesture = own.value.trim().toLowerCase().replace(/\s+/g, "_");
    if (!gesture || !current.protocol) return;
    added.add(gesture);
    toggle(gesture, true);
    own.value = "";
  }
  own.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    addOwn();
  });

  function submit(event) {
    event.preventDefault();
    read(app.link.live);
    const { protocol, gestures, base } = current;
    const what = protocol?.refit ? { profile: base?.name ?? "" } : { gestures };
    app.act("calibrate", {
      wearer: wearer.value,
      protocol: protocol?.name ?? "",
      side: current.side,
      ...what,
    });
  }

  const known = html(
    "datalist",
    { id: "known" },
    KNOWN_GESTURES.map((name) => html("option", { value: spoken(name) })),
  );
  const finding = html("p.quiet", "Any that this wearer cannot make, or keep apart, is left out.");
  const direction = bandDirection(app);
  const adder = html("div.row", own, known, button("", "Add", addOwn));
  const element = html(
    "form.setup",
    { onsubmit: submit },
    html(
      "div.card.sheet",
      html("div.fields", html("label.pick", html("span", "Wearer"), wearer), side.element),
      wearers,
      html("fieldset", html("legend", "Protocol"), protocols),
    ),
    html(
      "div.card.sheet",
      html("fieldset", html("legend", "Gestures"), tiles),
      finding,
      adder,
      direction,
    ),
    html("div.card.launch", warning, html("div.row", estimate, start)),
  );

  const drawWearers = rebuilt(wearers, (names) => names.map((value) => html("option", { value })));
  const drawProtocols = rebuilt(protocols, (offered) =>
    offered.map((protocol) =>
      protocolChoice(
        protocol,
        () => (chosen = { ...chosen, protocol: protocol.name, gestures: null }),
      ),
    ),
  );
  const drawTiles = rebuilt(tiles, (gestures, isFixed) =>
    gestures.map((gesture) => {
      const onchange = (event) => toggle(gesture, event.target.checked);
      const box = html("input", {
        type: "checkbox",
        value: gesture,
        disabled: isFixed || gesture === "rest",
        onchange,
      });
      return html("label.tile", box, gestureDrawing(gesture), html("span", titled(gesture)));
    }),
  );
  const suggest = onChange((name) => (wearer.value ||= name ?? ""));
  const drawWarning = rebuilt(warning, notice);

  function read({ calibration, wearers: all, wearer: present }) {
    const offered = calibration?.protocols ?? [];
    const protocol = offered.find(({ name }) => name === chosen.protocol) ?? offered[0];
    const listed = all?.find((each) => sameName(each.wearer, wearer.value));
    const profiles = (listed?.profiles ?? []).filter(({ problem }) => !problem);
    const usual = (sameName(present?.wearer ?? "", wearer.value) && present?.side) || listed?.side;
    const base = profiles.find(({ name }) => name === chosen.base) ?? profiles[0];
    // While the link is lost there is no protocol, though the choice of gestures is kept.
    const gestures =
      (protocol && (protocol.refit ? base?.gestures : (chosen.gestures ?? protocol.gestures))) ??
      [];
    current = { offered, protocol, base, gestures, side: pickedSide || usual || "right" };
  }

  function problem({ traces }) {
    const { protocol, base } = current;
    if (!protocol) return "The calibrator is not running.";
    if (protocol.refit && !base)
      return "A refit adapts an earlier profile. Name a wearer who has one.";
    return traces ? "" : "No signal is arriving. Check that the sensor is on and connected.";
  }

  return {
    element,
    prepareRefit(name, base) {
      [wearer.value, pickedSide] = [name, ""];
      chosen = {
        protocol: app.link.live.calibration?.protocols.find(({ refit }) => refit)?.name,
        gestures: null,
        base,
      };
    },
    render(live) {
      suggest(live.wearer?.wearer);
      read(live);
      const { offered, protocol, base, gestures } = current;
      drawWearers((live.wearers ?? []).map((each) => each.wearer));
      side.set(SIDES, current.side);
      setAttribute(element, "data-side", current.side);
      drawProtocols(offered);
      drawTiles(
        !protocol || protocol.refit ? gestures : [...new Set([...protocol.gestures, ...added])],
        protocol?.refit,
      );
      for (const radio of protocols.querySelectorAll("input"))
        radio.checked = radio.value === protocol.name;
      for (const box of tiles.querySelectorAll("input")) box.checked = gestures.includes(box.value);
      show(direction, live.arbiter?.uses_imu);
      for (const each of [finding, adder]) show(each, protocol && !protocol.refit);
      drawWarning(problem(live));
      setAvailable(start, gestures.length > 1);
      const from = protocol?.refit && base ? `Adapts ${base.name}. ` : "";
      setText(
        estimate,
        gestures.length
          ? `${from}Takes about ${duration(secondsOf(protocol, gestures.length))}, with no hands needed. The arm stays still.`
          : "",
      );
    },
  };
}
