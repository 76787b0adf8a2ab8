// What the arm is doing and why, and the buttons that every view keeps in reach.

import {
  button,
  html,
  icon,
  onChange,
  rebuilt,
  setAttribute,
  setAvailable,
  setText,
  show,
} from "../dom.js";
import { fileName } from "../paths.js";
import { describe } from "../status.js";
import { sentence } from "../words.js";
import { toast } from "./toast.js";

function stopOnKeys(stop) {
  const isSpace = (event) => event.key === " " || event.code === "Space";
  // Space must never press the button that has the focus: that could be Enable.
  const swallow = (event) =>
    isSpace(event) && !event.target.matches?.("input") && event.preventDefault();
  addEventListener("keyup", swallow, true);
  addEventListener(
    "keydown",
    (event) => {
      swallow(event);
      if (!event.repeat && (isSpace(event) || event.key === "Escape")) stop();
    },
    true,
  );
}

function recordButton(app) {
  const element = document.getElementById("record");
  element.addEventListener("click", async () => {
    const on = !app.link.live.recorder?.bag;
    const { ok, text } = await app.act("record", { on });
    if (ok) toast(`${on ? "Recording to" : "Saved"} ${fileName(text)}`);
  });
  return ({ recorder }) => {
    show(element, recorder);
    setAttribute(element, "data-on", Boolean(recorder?.bag));
    setText(element, recorder?.bag ? "End recording" : "Record");
  };
}

export function controlBar(app) {
  const { link, act } = app;

  async function stop() {
    const hadArm = link.status !== "live" || link.live.state;
    const { ok, text } = await link.ask("stop");
    if (!ok && hadArm) toast(`The stop was not confirmed. ${sentence(text)}`, { failed: true });
  }
  stopOnKeys(stop);

  const lockLabel = html("span");
  const enable = button(".enable", [icon("power"), "Enable"], () => act("enable"));
  const home = button("", [icon("home"), "Home"], () => act("home"));
  const recentre = button("", [icon("centre"), "Recentre"], async () => {
    if ((await act("recenter")).ok) toast("The forearm's pose is now neutral");
  });
  const lock = button("", [icon("lock"), lockLabel], () =>
    act("lock", { on: !link.live.arbiter.locked }),
  );
  const stopButton = button(".stop", [icon("stop"), "Stop", html("kbd", "Space")], stop);
  // A press that slides off the button, or never lets go, is still a stop.
  stopButton.addEventListener("pointerdown", stop);

  const [badge, headline, reason] = [html("span.badge"), html("p.headline"), html("p.reason")];
  const announcer = html("p.unseen", { role: "alert" });
  const element = document.getElementById("bar");
  element.append(
    html("div.status", badge, html("div", headline, reason), announcer),
    html("div.buttons", enable, home, recentre, lock),
    stopButton,
  );
  const setBadge = rebuilt(badge, icon);
  const announce = onChange((text) => (announcer.textContent = text));
  const renderRecord = recordButton(app);

  return {
    render(live) {
      const { state, arbiter, gesture } = live;
      const { tone, symbol, headline: title, reason: why } = describe(link.status, live);
      setAttribute(element, "data-tone", tone);
      setAttribute(document.body, "data-link", link.status);
      setBadge(symbol);
      setText(headline, title);
      setText(reason, why);
      // Moving and standing take turns too fast to be read out.
      announce(state?.enabled ? "The arm is enabled." : `${title}. ${why}`);
      setAvailable(
        enable,
        state && state.code !== "inhibited" && (!state.enabled || state.control === "carer"),
      );
      setAvailable(home, state?.enabled);
      setAvailable(recentre, arbiter?.uses_imu);
      setAvailable(lock, arbiter);
      setText(lockLabel, arbiter?.locked ? "Unlock" : "Lock");
      show(document.getElementById("simulated"), arbiter?.simulated || gesture?.simulated);
      renderRecord(live);
    },
  };
}
