# Movements M2 to M16 of Nougarou's Table 1, in order. M1 is rest.
gestures:
  hand_close: close
  hand_open: open
  thumb_index_little_extension: home
  wrist_flexion: +x
  radial_deviation: +z
  ulnar_deviation: -z
  wrist_extension: -x
  wrist_flexion_fingers_extension: +y
  fingers_extension: -y
  pinch_little: tool:+rx
  pinch_ring: tool:-rx
  pinch_middle: tool:+ry
  pinch_index: tool:-ry
  index_over_middle: tool:+rz
  middle_over_index: tool:-rz
mirrored: [wrist_flexion, wrist_extension]
