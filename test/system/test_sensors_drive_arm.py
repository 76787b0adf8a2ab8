"""Real EMG, through an emulated sensor, its driver and `run`, into the simulated arm."""

import pytest

from emg_core.recordings import open_recording
from support.sensors import emulated
from support.source_graphs import DrivenArm, acted, driving, myo_person, options_for, resampled
from support.waiting import wait_until


def grid_person(data):
    """Brought from 1000 Hz and mV to the Quattrocento's rate and unit."""
    folders = [data("flexemg") / f"001-Session1{each}" for each in ("Train", "Test")]
    return [resampled(open_recording(min(each.iterdir())), 256, 125, 1000) for each in folders]


@pytest.mark.parametrize(
    ("device", "person", "cause"),
    [
        ("myo", myo_person, "the Myo dropped the Bluetooth link"),
        ("quattrocento", grid_person, "the Quattrocento"),
    ],
)
def test_gestures_move_the_arm_unplugging_stops_it_and_it_moves_again_after_the_return(
    device, person, cause, data, probe, tmp_path
):
    training, played = person(data)
    arm = DrivenArm(probe)
    with emulated(device, acted(played)) as emulator:
        with driving(options_for(emulator), training, tmp_path) as process:
            arm.travels(+1)
            arm.travels(-1)
            arm.stops_after(emulator.unplug, cause)
            emulator.come_back()
            arm.travels(+1)
            process.terminate()
            assert process.wait(30) == 0
            assert cause in process.stdout.read()
        wait_until(lambda: not emulator.streaming, "the sensor to be left stopped")
