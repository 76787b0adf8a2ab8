// Tells the news aloud, and steps between tones, speech and silence.

import { html, icon, rebuilt, setAttribute } from "../dom.js";
import { News } from "../sound/news.js";
import { CHOICES, Speaker } from "../sound/speaker.js";
import { toast } from "./toast.js";

export function soundButton(link) {
  const [speaker, news] = [new Speaker(), new News()];
  const element = document.getElementById("sound");
  const draw = rebuilt(element, (choice, isBlocked) => [
    icon(choice === "off" || isBlocked ? "mute" : "sound"),
    html("span", isBlocked ? "Allow sound" : CHOICES[choice]),
  ]);
  element.addEventListener("click", () => {
    if (element.dataset.blocked === "true") return; // the press itself allows it
    const choices = Object.keys(CHOICES);
    speaker.choose(choices[(choices.indexOf(speaker.choice) + 1) % choices.length]);
    speaker.tell([{ tune: "done", words: CHOICES[speaker.choice] }]);
    if (speaker.choice === "speech" && !speaker.canSpeak)
      toast("This browser has no English voice of its own, so only tones play", { failed: true });
  });
  // Not while drawing, which stops when the page is hidden.
  link.addEventListener("change", () => {
    speaker.tell(news.since(link.status, link.live, performance.now()));
    setAttribute(element, "data-blocked", speaker.isBlocked);
    draw(speaker.choice, speaker.isBlocked);
  });
  draw(speaker.choice, false);
}
