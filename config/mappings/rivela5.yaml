# Rivela's 5 shoulder classes. The paper drives no robot, so the actions are this project's choice.
# Two movements work one axis, and holding another picks the axis.
gestures:
  shoulder_abduction_90: next_mode
  shoulder_elevation_90: previous_mode
modes:
  forward: {shoulder_flexion_90: -y, shoulder_hyperextension_30: +y}
  sideways: {shoulder_flexion_90: +x, shoulder_hyperextension_30: -x}
  upward: {shoulder_flexion_90: +z, shoulder_hyperextension_30: -z}
  grip: {shoulder_flexion_90: close, shoulder_hyperextension_30: open}
