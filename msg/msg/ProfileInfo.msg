# The profile that the recognizer is running.

string path      # empty while it has none
string method
string layout
float64 rate
uint16 channels
string[] labels
