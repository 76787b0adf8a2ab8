cmake_minimum_required(VERSION 3.16)
project(emg_teleop_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES std_msgs)

# Parsing the same headers again for each message would take half of a first start.
foreach(part generator_py typesupport_c typesupport_cpp typesupport_fastrtps_c
    typesupport_fastrtps_cpp typesupport_introspection_c typesupport_introspection_cpp)
  set(target ${PROJECT_NAME}__rosidl_${part})
  if(TARGET ${target})
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_compile_options(${target} PRIVATE -Wno-redundant-decls)
  endif()
endforeach()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
