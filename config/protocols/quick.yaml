title: Quick
description: Each gesture twice. Enough to start driving.
gestures: [rest, hand_close, hand_open, wrist_flexion, wrist_extension, radial_deviation, ulnar_deviation]
repetitions: 2
prepare: 1.5   # seconds to relax and get ready, before each gesture
moderate: 2.75  # seconds to hold it
