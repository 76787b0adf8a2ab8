<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>emg_teleop</name>
  <version>0.1.0</version>
  <description>Bring-up of emg-teleop: command line, graph description, launch files and bag recorder.</description>
  <maintainer email="maintainers@example.invalid">emg-teleop maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>emg_arbitration</exec_depend>
  <exec_depend>emg_console</exec_depend>
  <exec_depend>emg_core</exec_depend>
  <exec_depend>emg_drivers</exec_depend>
  <exec_depend>emg_recognition</exec_depend>
  <exec_depend>emg_ros</exec_depend>
  <exec_depend>emg_teleop_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>jaco_controller</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
