"""The safety gate and the rules that it applies. No ROS."""
