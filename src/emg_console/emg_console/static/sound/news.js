// What a wearer who is watching the arm, and not the page, needs to be told.

import { boundaryWords, describe, needsRefit } from "../status.js";
import { sentence, spoken } from "../words.js";

const QUIET_AFTER_BOUNDARY = 2000;
const CUE_TUNES = { ready: "ready", go: "go", release: "done" };
// Modes, the lock, the menu and pauses are told from the state, whoever changed it.
const EVENT_TUNES = {
  chosen: "done",
  place: "step",
  limit: "boundary",
  refused: "attention",
  opening: "ready",
};

/** Each is `[read, tell]`: when what `read` gives has changed, `tell` may make news of it. */
const WATCHED = [
  [
    ({ state }) => Boolean(state?.enabled),
    (enabled, live) => {
      if (enabled) return { tune: "enabled", words: "Enabled" };
      const { headline, reason } = describe("live", live);
      const tune = live.state?.fault ? "fault" : "stopped";
      return {
        tune,
        words: live.state?.fault ? `${headline}. ${reason}` : headline,
        isUrgent: true,
      };
    },
  ],
  [
    ({ arm }) => arm?.paused,
    (paused, { state }) =>
      paused
        ? { tune: "paused", words: "Paused" }
        : state?.enabled && { tune: "ready", words: "Ready" },
  ],
  [
    ({ arbiter }) => arbiter?.locked,
    (locked) =>
      locked ? { tune: "locked", words: "Locked" } : { tune: "unlocked", words: "Unlocked" },
  ],
  [
    ({ arbiter }) => arbiter?.mode,
    (mode, { arbiter }) => ({ tune: arbiter.modes.indexOf(mode) + 1, words: spoken(mode) }),
  ],
  [
    ({ wearer }) => wearer && (wearer.menu?.items[wearer.menu.index] ?? ""),
    (item, { wearer }) => item && { tune: wearer.menu.index + 1, words: item },
  ],
  [({ arm }) => arm?.at_place, (place) => place && { tune: "done", words: `At ${place}` }],
  [({ arm }) => arm?.notice, (words) => words && { tune: "attention", words }],
  [
    ({ state }) => state?.code,
    (code, { state }) =>
      ["not_following", "resistance", "no_route", "tip_limit", "arm_limit"].includes(code) && {
        tune: "boundary",
        words: state.reason,
      },
  ],
  [needsRefit, (isNeeded) => isNeeded && { tune: "attention", words: "Refit needed" }],
  [
    ({ calibration }) => calibration && (calibration.live?.prompt ?? -1),
    (_, { calibration: { live, result } }) =>
      live
        ? { tune: CUE_TUNES[live.signal], words: live.say }
        : result && {
            tune: result.success ? "enabled" : "attention",
            words: result.success ? "Calibration done" : result.message,
          },
  ],
  [
    ({ practice }) => (practice?.running && practice.gesture) || "",
    (gesture) => gesture && { tune: "go", words: spoken(gesture) },
  ],
  [({ practice }) => practice?.reached, (count) => count > 0 && { tune: "done", words: "Reached" }],
];

export class News {
  #known = null;
  #lastEvent = 0;
  #limitedAt = -Infinity;

  /** What is new since the last call, most important first. `now` is in milliseconds. */
  since(linkStatus, live, now) {
    const before = this.#known;
    this.#known = linkStatus === "live" ? WATCHED.map(([read]) => read(live) ?? null) : null;
    if (!this.#known) return before ? [{ tune: "fault", words: "Link lost", isUrgent: true }] : [];
    const events = this.#events(live.events ?? []);
    if (!before) return [];
    const changes = WATCHED.map(([, tell], index) => {
      const [was, is] = [before[index], this.#known[index]];
      return was !== null && is !== null && was !== is && tell(is, live);
    });
    return [...changes, this.#boundary(live.arm?.limiting, now), ...events]
      .filter(Boolean)
      .map((news) => ({ ...news, words: sentence(news.words ?? "") }));
  }

  #events(recent) {
    const fresh = recent.filter(({ serial }) => serial > this.#lastEvent);
    this.#lastEvent = recent.at(-1)?.serial ?? 0;
    return fresh
      .filter(({ kind }) => Object.hasOwn(EVENT_TUNES, kind))
      .map(({ kind, say }) => ({ tune: EVENT_TUNES[kind], words: say }));
  }

  /** A hand that slides along a boundary touches it again and again. */
  #boundary(name, now) {
    if (!name) return null;
    const isFresh = now - this.#limitedAt > QUIET_AFTER_BOUNDARY;
    this.#limitedAt = now;
    return isFresh && { tune: "boundary", words: `At ${boundaryWords(name)}` };
  }
}
