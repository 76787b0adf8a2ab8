"""The arm as ROS viewers see it: a URDF of plain shapes, its transforms, and markers."""
