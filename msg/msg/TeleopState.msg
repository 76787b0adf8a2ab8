# The one place that says what the arm is doing, and why it is not moving.

std_msgs/Header header
string arm          # name of the back end
string mode         # the mapping's current mode
string control      # which input has control: one of ArbiterState's CONTROL_*, "external" or "carer"
bool enabled
bool moving
bool homing
bool fault          # disabled by a fault, rather than at start or on request
string code         # why the arm is not moving, as a fixed word for programs; empty while it moves
string reason       # the same in plain words
float32 gripper     # 0 open to 1 closed; NaN when the arm does not say
