# What the arbiter makes of the wearer's input.

string CONTROL_NONE="none"
string CONTROL_FOREARM_XY="forearm_xy"
string CONTROL_FOREARM_Z="forearm_z"
string CONTROL_GESTURE="gesture"

std_msgs/Header header
string mapping
string mode
string[] modes
string control            # which input has control: one of CONTROL_*
string reason             # why nothing is commanded, in plain words; empty while something is
string fault              # why an input cannot be trusted; empty when all can
bool live                 # every input that the mapping needs is arriving and sound
bool neutral              # live, and the wearer asks for nothing
bool locked               # the wearer has locked the controls
bool simulated            # the input is replayed or synthetic
string[] gestures         # the gestures that do something in this mode
string[] actions          # what each of them does, in plain words
float32 hold_progress     # 0 to 1, of a gesture that has to be held
bool uses_imu
float32[3] angles         # forearm yaw, pitch and roll from neutral, rad
float32[3] dead_zones     # rad
float32[3] full_angles    # rad; where top speed is reached
