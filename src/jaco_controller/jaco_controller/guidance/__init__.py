"""Motion that the controller makes itself: to places, and with a cup. No ROS."""
