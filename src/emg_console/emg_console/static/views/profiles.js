// Each wearer's profiles, newest first.

import { button, html, rebuilt } from "../dom.js";
import { verdict } from "../parts/scores.js";
import { toast } from "../parts/toast.js";
import { percent, spoken } from "../words.js";

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function profilesView(app, prepareRefit) {
  async function use(wearer, profile) {
    const { ok } = await app.act("use_profile", { wearer, profile });
    if (ok) toast(`Now using ${profile}. Enable the arm to drive`);
  }

  function row(wearer, { name, path, time, problem, method, layout, gestures, accuracy }, inUse) {
    const about = html("div", html("b", DATE.format(1000 * time)), html("span.quiet", name));
    if (problem) return html("li", about, verdict(false, problem));
    return html(
      "li",
      about,
      html(
        "div",
        html("span", `${percent(accuracy)} held-out accuracy · ${method} · ${layout}`),
        html("span.quiet", gestures.map(spoken).join(", ")),
      ),
      html(
        "div.row",
        path === inUse ? verdict(true, "In use") : button("", "Use", () => use(wearer, name)),
        button("", "Refit", () => prepareRefit(wearer, name)),
      ),
    );
  }

  const element = html("div.profiles", { tabindex: -1 });
  const draw = rebuilt(element, (wearers, inUse, folder) => {
    // The button that was pressed is about to go.
    if (element.contains(document.activeElement)) element.focus();
    if (!wearers) return [];
    const sheets = wearers.map(({ wearer, profiles }) =>
      html(
        "section.card.sheet",
        html("h2", wearer),
        html(
          "ul",
          profiles.map((profile) => row(wearer, profile, inUse)),
        ),
      ),
    );
    const none = html(
      "section.card.sheet",
      html("h2", "No profiles yet"),
      html("p", "A calibration makes one. It takes about a minute."),
      html(
        "div.row",
        button(".primary", "Calibrate", () => (location.hash = "calibrate")),
      ),
    );
    return [
      ...(sheets.length ? sheets : [none]),
      html("p.quiet", `Profiles are kept in ${folder}, and never overwritten.`),
    ];
  });
  return {
    element,
    render: (live) => draw(live.wearers, live.profile?.path, live.console?.folder),
  };
}
