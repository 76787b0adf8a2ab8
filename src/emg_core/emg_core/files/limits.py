"""Bounds on profiles, well above real use. Those on channels and rate are the recordings' own."""

MAX_GESTURES = 128
MAX_FEATURES = 2500
MAX_WINDOW_SECONDS = 2.0
MAX_WINDOW_VALUES = 1 << 23
MIN_WINDOW_SAMPLES = 8
# A decision stands until the next one, so a long step would keep the arm moving unasked.
MAX_STEP_SECONDS = 0.25


def window_problem(window: int, step: int, rate: float, positions: int) -> str:
    """`window` and `step` are in samples."""
    if window < MIN_WINDOW_SAMPLES or window > MAX_WINDOW_SECONDS * rate + 1:
        return (
            f"a window must be {MIN_WINDOW_SAMPLES} samples to {MAX_WINDOW_SECONDS:g} s long, "
            f"not {window} samples at {rate:g} Hz."
        )
    if window * positions > MAX_WINDOW_VALUES:
        return f"a window of {window} samples on {positions} electrodes is too large."
    if not 1 <= step <= min(window, MAX_STEP_SECONDS * rate + 1):
        return f"the step must be at most {MAX_STEP_SECONDS:g} s, and no longer than the window."
    return ""
