# What TeleopState leaves out: who may enable the arm, places, drinking and guarding.

std_msgs/Header header
bool needs_helper   # disabled in a way that the wearer cannot undo
bool paused         # the input has a gap, and the arm stays enabled if it ends soon
bool hands_free
string[] places
string going_to     # the place that the hand is on its way to
string at_place     # the place that the hand is at
bool level          # what the hand holds is kept upright
float32 tilt        # of the cup from upright, rad; 0 while not level
bool in_mouth_zone
string limiting     # the code of the boundary that slows or stops the arm now; empty for none
string unguarded    # what is not kept out of the keep-out zone, and why; empty when every link is
string notice       # why the last request was refused, for a few seconds
