title: Refit
description: Each gesture once, to adapt a profile after the sensor was put on again.
refit: true  # the gestures are those of the profile
repetitions: 1
prepare: 1.5
moderate: 3
limit: 20  # seconds; with five or six gestures, the two times above shrink to fit
