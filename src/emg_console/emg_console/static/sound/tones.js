// Short tunes that can be told apart without looking. Rising means on, and falling means off.

/** A note is its pitch in Hz, where 0 is a silence, and its length in seconds. */
const TUNES = {
  enabled: [
    [523, 0.09],
    [659, 0.09],
    [784, 0.16],
  ],
  stopped: [
    [392, 0.14],
    [262, 0.32],
  ],
  fault: [
    [330, 0.16],
    [0, 0.05],
    [330, 0.16],
    [0, 0.05],
    [220, 0.36],
  ],
  paused: [
    [392, 0.1],
    [0, 0.06],
    [392, 0.1],
  ],
  locked: [
    [880, 0.07],
    [440, 0.16],
  ],
  unlocked: [
    [440, 0.07],
    [880, 0.16],
  ],
  boundary: [[196, 0.16]],
  step: [[1175, 0.04]],
  done: [
    [784, 0.08],
    [1047, 0.2],
  ],
  ready: [[440, 0.12]],
  go: [[880, 0.26]],
  attention: [
    [659, 0.12],
    [523, 0.12],
    [659, 0.12],
    [523, 0.12],
  ],
};
const SCALE = [523, 587, 659, 784, 880, 1047];
const VOLUME = 0.25;
const FADE = 0.012;

/** The first of a list is one pip, the second is two, and so on, each a step higher. */
function pips(count) {
  const pitches = Array.from({ length: count }, (_, index) => SCALE[index % SCALE.length]);
  return pitches.flatMap((pitch) => [
    [pitch, 0.06],
    [0, 0.05],
  ]);
}

/** Plays a tune by name, or a number of pips. Returns the time at which it ends. */
export function play(context, tune, start) {
  const [voice, loudness] = [context.createOscillator(), context.createGain()];
  voice.type = "triangle";
  voice.connect(loudness).connect(context.destination);
  let time = start;
  loudness.gain.value = 0;
  for (const [pitch, seconds] of TUNES[tune] ?? pips(tune)) {
    if (pitch) {
      voice.frequency.setValueAtTime(pitch, time);
      loudness.gain.setTargetAtTime(VOLUME, time, FADE / 3);
      loudness.gain.setTargetAtTime(0, time + seconds - FADE, FADE / 3);
    }
    time += seconds;
  }
  voice.start(start);
  voice.stop(time + FADE);
  return time + 0.05;
}
