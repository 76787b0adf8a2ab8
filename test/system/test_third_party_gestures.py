from emg_teleop_msgs.msg import Gesture

from emg_ros import topics
from support.graph import running_graph
from support.runs import PATIENT_PARAMETERS


def test_another_recognizer_can_drive_the_arm_and_its_silence_stops_it(probe):
    poses, states = probe.listen(topics.ARM_POSE), probe.listen(topics.TELEOP_STATE)
    with running_graph(source="none", arm="sim", parameters=PATIENT_PARAMETERS):
        publisher = probe.publisher(topics.GESTURE, subscribers=1)
        start = poses.wait_for().pose.position

        def publish():
            gesture = Gesture(label="wrist_flexion", speed=1.0)
            gesture.header.stamp = probe.node.get_clock().now().to_msg()
            publisher.publish(gesture)

        timer = probe.node.create_timer(0.04, publish)
        poses.wait_for(lambda message: message.pose.position.x > start.x + 0.03)
        timer.cancel()
        state = states.wait_for_new(lambda state: state.fault)
    assert not state.enabled
    assert not state.moving
