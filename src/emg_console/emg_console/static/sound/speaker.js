// Plays the news as tones or speech, and keeps the choice between them in this browser.

import { play } from "./tones.js";

export const CHOICES = { tones: "Tones", speech: "Speech", off: "Sound off" };
const STORED_AS = "sound";
const LONGEST_WAIT = 0.6;

/** Other voices would send the words to someone's server. */
const localVoice = () =>
  globalThis.speechSynthesis
    ?.getVoices()
    .find((voice) => voice.localService && voice.lang.startsWith("en"));

function stored() {
  try {
    return localStorage.getItem(STORED_AS);
  } catch {
    return null; // the browser forbids storage
  }
}

export class Speaker {
  choice = Object.hasOwn(CHOICES, stored()) ? stored() : "tones";
  #context = new AudioContext();
  #busyUntil = 0;
  #isSayingUrgent = false;

  constructor() {
    localVoice(); // asking makes the browser load them
    for (const touch of ["click", "keydown"]) addEventListener(touch, () => this.#context.resume());
  }

  /** Browsers play nothing until a page has been touched once. */
  get isBlocked() {
    return this.choice !== "off" && this.#context.state !== "running";
  }

  get canSpeak() {
    return Boolean(localVoice());
  }

  choose(choice) {
    this.choice = choice;
    try {
      localStorage.setItem(STORED_AS, choice);
    } catch {
      // Then it lasts until the page is closed.
    }
  }

  /** Late news would be wrong news, so only what is urgent is waited for. */
  tell(news) {
    if (!news.length || this.choice === "off" || this.isBlocked) return;
    const now = this.#context.currentTime;
    for (const { tune } of news.filter((each) => each.tune)) {
      const start = this.#busyUntil - now > LONGEST_WAIT ? now : Math.max(now, this.#busyUntil);
      this.#busyUntil = play(this.#context, tune, start);
    }
    const [voice, words] = [localVoice(), news.map((each) => each.words).join(" ")];
    if (this.choice !== "speech" || !voice || !words.trim()) return;
    const isUrgent = news.some((each) => each.isUrgent);
    if (isUrgent || !this.#isSayingUrgent) speechSynthesis.cancel();
    this.#isSayingUrgent = isUrgent;
    speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(words), { voice }));
  }
}
