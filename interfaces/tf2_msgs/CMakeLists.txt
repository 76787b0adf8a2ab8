cmake_minimum_required(VERSION 3.16)
project(tf2_msgs)

include(../python_only.cmake)
generate_for_python(geometry_msgs)
