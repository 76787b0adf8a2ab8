# One decision of the recognizer.

std_msgs/Header header  # stamp: time of the newest sample used
string label            # what to act on; "rest" when rejected
string raw_label        # the classifier's own answer for this window
float32 confidence      # 0 to 1, of raw_label
float32 speed           # 0 to 1, from the strength of the contraction
string rejection        # why raw_label is not acted on; empty when it is
string fault            # why the signal cannot be trusted, in plain words; empty when it can
uint64 end_index        # number of the sample after the newest one used
bool simulated          # from replayed or synthetic input
