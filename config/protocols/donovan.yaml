# Wave in and wave out are wrist flexion and extension. Rest is added, so that the arm can stop.
title: Donovan
description: Nine hand shapes, three times, with long rests between them.
gestures:
  [rest, hand_close, hand_open, index_point, wrist_flexion, wrist_extension, thumb_up, peace,
   hang_loose, rock_on]
repetitions: 3
prepare: 5
moderate: 2
