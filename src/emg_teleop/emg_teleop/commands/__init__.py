"""One module for each command, with `add_arguments(parser)` and `run(args) -> int`.

Only the chosen command's module is imported. It imports what is slow inside `run`, so that
`--help` stays quick.
"""

COMMANDS = {
    "demo": "Drive a simulated arm with a synthetic wearer.",
    "run": "Drive an arm from a sensor or a recording.",
    "control": "Enable, stop or move the arm of a running graph, or ask its state.",
    "record": "Record a sensor into a bag, with no arm.",
    "calibrate": "Guide a wearer through the gestures, and train a profile.",
    "train": "Fit a profile to labelled recordings.",
    "adapt": "Refit a profile after the sensor was put on again.",
    "predict": "Print a profile's decisions on a recording, as CSV.",
    "evaluate": "Score a profile on labelled recordings.",
    "compare": "Rank the methods on labelled recordings.",
    "convert": "Rewrite recordings as a bag or a table.",
    "emulate": "Play a sensor or an arm, speaking its own protocol, on this computer.",
    "doctor": "Check the installation, the devices and the signal.",
}
