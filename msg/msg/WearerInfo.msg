# What the controller has to know of the wearer.

string name
bool hands_free     # a helper has allowed this wearer to enable the arm
string places_file  # where this wearer's places are kept; empty for the controller's own choice
