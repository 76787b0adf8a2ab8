# Consecutive samples of every channel of one sensor.

std_msgs/Header header  # stamp: time of the first sample; frame_id: the kind of source
uint64 first_index      # number of the first sample since the source started; a jump is a gap
float64 rate            # samples per second
uint16 channels
string unit             # "V", "mV", "uV", "count", or empty when unknown
bool simulated          # replayed or synthetic, so not from someone who is watching the arm
float32[] samples       # all channels of one instant, then the next instant
