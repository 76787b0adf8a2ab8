// The signal, and the health of the devices and nodes.

import { card, html, icon, rebuilt, setAttribute, show } from "../dom.js";
import { activityPlot, patternPlot } from "../draw/activity.js";
import { tracePlot } from "../draw/traces.js";
import { fileName, withoutFolders } from "../paths.js";
import { capital, counted } from "../words.js";

export function signalCard(history) {
  const plot = tracePlot(history);
  const { element, setNote } = card("signal", "Signal", plot.element);
  return {
    element,
    render({ traces }) {
      plot.render();
      if (!traces) return setNote("");
      const shown = traces.every > 1 ? `, 1 in ${traces.every} shown` : "";
      const range = traces.envelope ? `envelope, up to ${traces.scale}` : `±${traces.scale}`;
      const unit = traces.unit.replace("uV", "µV").replace("count", "counts");
      setNote(
        `${counted(traces.channels, "channel")}${shown} · ${Math.round(traces.rate)} Hz · ${range} ${unit}`,
      );
    },
  };
}

export function activityCard() {
  const plot = activityPlot();
  const { element, setNote } = card("activity", "Activity", plot.element);
  return {
    element,
    render({ activity }) {
      const hasMaps = activity?.numbers.length === 0;
      if (activity) setAttribute(element, "data-maps", hasMaps);
      setNote(hasMaps ? "Light is strong · ○ centres of gravity" : "");
      plot.render(activity);
    },
  };
}

/** The live pattern of a calibration, over the one that was learned for the gesture. */
export function patternCard() {
  const plot = patternPlot();
  const key = html("p.legend", html("span.live", "Now"), html("span.trained", "As learned"));
  const { element, setNote } = card("pattern-card", "Pattern", plot.element, key);
  return {
    element,
    render({ calibration, activity }) {
      const { pattern, trained } = calibration?.live ?? {};
      show(element, pattern?.length);
      show(key.lastChild, trained);
      setNote(trained ? "Fill the outline" : "");
      plot.render(pattern, trained, activity?.kind);
    },
  };
}

const NODES = { source: "Sensor", recognizer: "Recognizer", arbiter: "Arbiter", controller: "Arm" };
const LEVELS = { error: ["cross", "Fault"], warning: ["warning", "Warning"], ok: ["check", "OK"] };

function summary({ name, level, message, values }, profile) {
  if (level !== "ok") return message;
  if (name === "source") {
    const battery = Object.keys(values).find((key) => key.startsWith("battery"));
    const loss = values["loss (%)"];
    return [
      values.source,
      battery && `battery ${parseInt(values[battery])}%`,
      loss ? `${Number(loss)}% lost` : message,
    ]
      .filter(Boolean)
      .join(" · ");
  }
  if (name === "recognizer" && profile?.path) return fileName(profile.path);
  return name === "controller"
    ? `${values.arm} · ${values.enabled === "True" ? "enabled" : "disabled"}`
    : message;
}

export function healthCard() {
  const list = html("ul.nodes", { tabindex: 0, "aria-label": "Devices and nodes" });
  const { element, setNote } = card("health", "Devices", list);
  const draw = rebuilt(list, (rows) =>
    rows.map(([title, level, text]) => {
      const [symbol, word] = LEVELS[level];
      return html(
        "li",
        { "data-level": level },
        icon(symbol),
        html("p", html("b", title, html("span.unseen", `: ${word}`)), " ", text),
      );
    }),
  );
  const rank = ({ name, level }) =>
    10 * Object.keys(LEVELS).indexOf(level) + Object.keys(NODES).indexOf(name);
  return {
    element,
    render({ health = [], profile }) {
      // Nodes outside the control path are listed only when something is wrong with them.
      const shown = health
        .filter(({ name, level }) => Object.hasOwn(NODES, name) || level !== "ok")
        .sort((a, b) => rank(a) - rank(b));
      draw(
        shown.map((node) => [
          NODES[node.name] ?? capital(node.name),
          node.level,
          withoutFolders(summary(node, profile)),
        ]),
      );
      const problems = health.filter(({ level }) => level !== "ok").length;
      setNote(problems ? `${problems} to check` : health.length ? "All well" : "");
    },
  };
}
