"""Small recordings, and bags written or read by rosbags, a library independent of the product."""

import numpy as np
from rosbags.highlevel import AnyReader

from emg_core.recording import ArrayRecording, ImuSample, Segment

SEGMENTS = [
    Segment(0, 100, "rest", 0, ""),
    Segment(120, 250, "hand_close", 0, "moderate"),
    Segment(250, 380, "hand_close", 1, "maximum"),
]


def noise(rows, channels=4, seed=0):
    return np.random.default_rng(seed).normal(0, 50, (rows, channels)).astype(np.float32)


def small_recording():
    """Two seconds at 200 Hz, with labels and an IMU."""
    imu = [
        ImuSample(step / 50, (0.0, 0.0, np.sin(step / 99), np.cos(step / 99)), (0.5, 0.0, step))
        for step in range(100)
    ]
    return ArrayRecording(noise(400), 200.0, unit="uV", layout="ring:4", segments=SEGMENTS, imu=imu)


def samples_of(recording):
    return np.concatenate([block.samples for block in recording.blocks()])


def indexes_of(recording):
    return [index + row for index, samples in recording.blocks() for row in range(len(samples))]


def read_independently(path):
    """The connection and the decoded messages of each topic."""
    with AnyReader([path]) as reader:
        found = {connection.topic: (connection, []) for connection in reader.connections}
        for connection, _, data in reader.messages():
            found[connection.topic][1].append(reader.deserialize(data, connection.msgtype))
    return found
