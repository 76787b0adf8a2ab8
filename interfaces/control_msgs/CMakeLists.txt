cmake_minimum_required(VERSION 3.16)
project(control_msgs)

include(../python_only.cmake)
generate_for_python(sensor_msgs)
