"""The source node: runs one source on a thread of its own, and publishes what it delivers."""

import time
from typing import Any

from emg_teleop_msgs import msg
from geometry_msgs.msg import Quaternion, Vector3
from sensor_msgs.msg import Imu
from std_msgs.msg import Header, String

from emg_core.errors import UserError
from emg_core.recording import ImuSample
from emg_drivers.feedback import ArmState, Feedback
from emg_drivers.meter import StreamMeter
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Cue, EmgBlock, SourceThread
from emg_drivers.sources import create_source, source_name
from emg_drivers.streams.topic import TopicSource
from emg_drivers.synthetic.source import SyntheticSource
from emg_ros import topics, wearer
from emg_ros.convert import flat_samples, to_stamp
from emg_ros.main import run_node
from emg_ros.node import ERROR, OK, WARN, Health, TeleopNode

LONGEST_MATCHING = 1.0
# Time for the last block to be taken. Fast DDS asks for acknowledgements only every 3 s.
LINGER = 0.15


class SourceNode(TeleopNode[SourceSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("source", SourceSettings, **options)
        self._source = create_source(self.settings)
        self._name = source_name(self.settings)
        self._thread = SourceThread(self._source, self, self._announce_end)
        self._meter = StreamMeter()
        self._epoch = time.time() - time.monotonic()
        self._feedback = Feedback()
        self._emg = self.advertise(topics.EMG)
        self._imu = self.advertise(topics.IMU) if self._source.info.has_imu else None
        has_cues = self._source.info.simulated or self._source.info.has_cues
        self._cues = self.advertise(topics.CUE) if has_cues else None
        self._ended = self.advertise(wearer.SOURCE_ENDED)
        self.subscribe(topics.TELEOP_STATE, self._on_state)
        self.subscribe(wearer.EVENT, self._on_event)
        self.subscribe(topics.CUE, self._on_cue_message)
        if isinstance(self._source, SyntheticSource):
            self._wearer = self._source.wearer
            self.subscribe(topics.STEER, self._on_steer)
        elif isinstance(self._source, TopicSource):
            self._source.owner = self
        self._cleared_at: float | None = None
        self._starter = self.every(0.02, self._start_when_matched)
        self.when_ready(self.settings.wait_for, self._clear_to_start)
        self.every(0.1, self._watch_thread)

    def on_emg(self, block: EmgBlock) -> None:
        self._emg.publish(
            msg.EmgBlock(
                header=self._header(block.time),
                first_index=block.first_index,
                rate=float(block.rate),
                channels=block.samples.shape[1],
                unit=block.unit,
                simulated=block.simulated,
                samples=flat_samples(block.samples),
            )
        )
        self._meter.add(block, time.monotonic(), self._source.status.dropped)

    def on_imu(self, sample: ImuSample) -> None:
        if self._imu is None:
            return
        x, y, z, w = map(float, sample.orientation)
        message = Imu(header=self._header(sample.time), orientation=Quaternion(x=x, y=y, z=z, w=w))
        # By the message's convention, a covariance of -1 marks what was not measured.
        if sample.angular_velocity is None:
            message.angular_velocity_covariance[0] = -1.0
        else:
            message.angular_velocity = _vector(sample.angular_velocity)
        if sample.acceleration is None:
            message.linear_acceleration_covariance[0] = -1.0
        else:
            message.linear_acceleration = _vector(sample.acceleration)
        self._imu.publish(message)

    def on_cue(self, cue: Cue, when: float) -> None:
        if self._cues is not None:
            self._cues.publish(msg.Cue(header=self._header(when), **cue._asdict()))

    def is_ready(self) -> bool:
        """Not while the first attempt to connect is under way, so `--seconds` counts signal."""
        return self._meter.newest is not None or bool(self._source.status.problem)

    def health(self) -> Health:
        meter, status = self._meter, self._source.status
        values: dict[str, object] = {
            "source": self._name,
            "samples": meter.received,
            "lost samples": meter.lost,
            "late samples dropped": status.dropped,
            "gaps": meter.gaps,
            "reconnections": status.reconnections,
            **status.details,
        }
        if recent := meter.recent():
            values |= {"rate (Hz)": f"{recent[0]:.1f}", "loss (%)": f"{100 * recent[1]:.1f}"}
        if self._thread.ended_at:
            return Health(OK, "ended", values)
        failed, warning = meter.verdict(status, time.monotonic())
        if warning:
            return Health(ERROR if failed else WARN, warning, values)
        return Health(OK, "streaming" if meter.newest else "starting", values)

    def close(self) -> None:
        self._thread.stop()

    def _header(self, when: float) -> Header:
        stamp = self.stamp(at=when) if self.uses_sim_time else to_stamp(self._epoch + when)
        return Header(stamp=stamp, frame_id=self._name)

    def _announce_end(self) -> None:
        """From the source's thread, so that it is heard before the silence is."""
        if self._source.info.simulated and self.exit_code is None:
            what = "synthetic wearer's script" if self._name == "synthetic" else "replay"
            self._ended.publish(String(data=f"the {what} has ended"))

    def _clear_to_start(self) -> None:
        self._cleared_at = time.monotonic()

    def _start_when_matched(self) -> None:
        """A subscriber may have seen this node before this node has seen it."""
        if self._cleared_at is None or self._thread.ident:
            return
        matched = all(
            publisher.get_subscription_count() >= self.count_subscribers(publisher.topic_name)
            for publisher in (self._emg, self._imu, self._cues)
            if publisher is not None
        )
        if matched or time.monotonic() - self._cleared_at > LONGEST_MATCHING:
            self._starter.cancel()
            self._thread.start()

    def _watch_thread(self) -> None:
        if self._thread.error:
            raise self._thread.error
        if self._thread.ended_at:
            if time.monotonic() - self._thread.ended_at > LINGER:
                self.finish()
        elif time.monotonic() - self._meter.arrived > 1.0:
            # Stamps follow a change of the system clock only in a pause, where a step is harmless.
            self._epoch = time.time() - time.monotonic()

    def _on_state(self, state: msg.TeleopState) -> None:
        arm = ArmState(state.mode, state.enabled, state.fault, state.code)
        self._notify(self._feedback.on_state(arm, time.monotonic()))

    def _on_event(self, message: String) -> None:
        self._notify(self._feedback.on_event(message.data))

    def _on_cue_message(self, cue: msg.Cue) -> None:
        if cue.header.frame_id == self._name:
            return
        self._notify(self._feedback.on_cue(cue.label, cue.level))
        if isinstance(self._source, SyntheticSource):
            self._wearer.cue(cue.label, cue.level)

    def _notify(self, event: str) -> None:
        if event:
            self._source.notify_wearer(event)

    def _on_steer(self, message: String) -> None:
        try:
            self._wearer.steer_json(message.data)
        except UserError as error:
            self.get_logger().warning(str(error), throttle_duration_sec=5.0)


def _vector(values: tuple[float, float, float]) -> Vector3:
    x, y, z = map(float, values)
    return Vector3(x=x, y=y, z=z)


def main() -> None:
    run_node(SourceNode, UserError)


if __name__ == "__main__":
    main()
