# All six axes, the gripper and home from six gestures, with no IMU.
# Four gestures steer two axes, so translating and rotating each take two modes. Holding the hand
# open swaps between the two. Holding a fist goes to grip, and grip leads back to either.
modes:
  translate:
    wrist_flexion: +x
    wrist_extension: -x
    radial_deviation: +y
    ulnar_deviation: -y
    hand_open: mode:translate_z
    hand_close: mode:grip
  translate_z:
    wrist_flexion: +x
    wrist_extension: -x
    radial_deviation: +z
    ulnar_deviation: -z
    hand_open: mode:translate
    hand_close: mode:grip
  rotate:
    wrist_flexion: tool:+ry
    wrist_extension: tool:-ry
    radial_deviation: tool:-rx
    ulnar_deviation: tool:+rx
    hand_open: mode:rotate_z
    hand_close: mode:grip
  rotate_z:
    wrist_flexion: tool:-rz
    wrist_extension: tool:+rz
    radial_deviation: tool:-rx
    ulnar_deviation: tool:+rx
    hand_open: mode:rotate
    hand_close: mode:grip
  grip:
    hand_close: close
    hand_open: open
    wrist_flexion: mode:translate
    wrist_extension: mode:rotate
    radial_deviation: mode:translate_z
    ulnar_deviation: home
mirrored: [wrist_flexion, wrist_extension]
lock: [hand_open, hand_close, hand_open, hand_close]
