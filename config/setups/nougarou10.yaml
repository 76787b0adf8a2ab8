# Nougarou's 10 movements, on an 8 x 8 grid over the forearm's extensors at 2048 Hz.
# Give the amplifier with --source, and the map of your grid with --layout if it is another.
layout: elsch064nm3
method: sp2
protocol: nougarou
mapping: nougarou10
gestures:
  [rest, hand_close, hand_open, thumb_index_little_extension, wrist_flexion, radial_deviation,
   ulnar_deviation, wrist_extension, wrist_flexion_fingers_extension, fingers_extension]
