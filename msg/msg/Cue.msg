# What the wearer is asked to do, from one EMG sample until the next cue.

std_msgs/Header header
uint64 first_index  # number of the first EMG sample that it applies to
string label        # empty between gestures
uint32 repetition
string level        # "moderate", "maximum" or empty
