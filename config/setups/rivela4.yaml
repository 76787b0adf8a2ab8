# Rivela's 4 shoulder classes, from eight trunk muscles at 1 kHz. The numbers are degrees.
layout: free
method: rivela3
mapping: rivela4
gestures:
  [rest, shoulder_flexion_90, shoulder_hyperextension_30, shoulder_abduction_90]
