"""Turns a request for a calibration into what has to be recorded, or refuses it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from emg_core.errors import UserError, unknown_name
from emg_core.files.profile_folder import ProfileFolder, load_sound_profile, wearer_name
from emg_core.profile import Profile
from emg_core.recording import REST, Recording, Segment
from emg_core.recordings import open_recording
from emg_core.recordings.labels import clean_label
from emg_core.stroke_scores import movement_of
from emg_recognition.calibration.protocol import Protocol, Step, load_protocol


@dataclass(frozen=True)
class Request:
    """The fields of the action's goal."""

    wearer: str
    protocol: str = ""
    gestures: Sequence[str] = ()
    base_profile: str = ""
    resume: str = ""
    redo: Sequence[str] = ()


@dataclass(frozen=True)
class Plan:
    wearer: str
    protocol: Protocol
    steps: list[Step]
    """Those still to record."""
    base_path: str
    base: Profile | None
    earlier: Recording | None
    kept: list[list[Segment]]
    """The takes of `earlier` that stay."""


def make_plan(request: Request, folder: ProfileFolder) -> Plan:
    wearer, protocol = wearer_name(request.wearer), load_protocol(request.protocol)
    base_path, base = "", None
    if protocol.refit:
        if request.gestures:
            raise UserError("a refit takes the gestures of its profile. Give no others.")
        base_path = request.base_profile or _newest_profile(folder, wearer)
        base = load_sound_profile(base_path)
        protocol = protocol.with_gestures(base.labels)
    elif request.base_profile:
        raise UserError(
            f"the protocol {protocol.name} trains afresh. Use refit to adapt a profile."
        )
    elif request.gestures:
        protocol = protocol.with_gestures(request.gestures)
    protocol = protocol.within_limit()

    redo = [clean_label(name) for name in request.redo]
    if redo and not request.resume:
        raise UserError("gestures can only be redone in an earlier recording. Give it to resume.")
    for name in redo:
        if name not in protocol.gestures:
            raise UserError(unknown_name("gesture", name, protocol.gestures))
    earlier = open_recording(Path(request.resume)) if request.resume else None
    wanted = protocol.steps()
    recorded = _takes(earlier.segments if earlier else (), protocol)
    takes = {
        step: take for step, take in recorded.items() if step in wanted and step.gesture not in redo
    }
    steps = [step for step in wanted if step not in takes]
    return Plan(wearer, protocol, steps, base_path, base, earlier, list(takes.values()))


def _takes(segments: Sequence[Segment], protocol: Protocol) -> dict[Step, list[Segment]]:
    """Where the pauses stand for rest, each belongs to the take that follows it."""
    takes: dict[Step, list[Segment]] = {}
    pause: list[Segment] = []
    for segment in segments:
        step = Step(segment.label, segment.repetition, movement_of(segment))
        if protocol.limit and step.gesture == REST and not step.movement:
            pause = [segment]
        else:
            takes.setdefault(step, []).extend([*pause, segment])
            pause = []
    return takes


def _newest_profile(folder: ProfileFolder, wearer: str) -> str:
    if not folder.profiles(wearer):
        raise UserError(f"{wearer} has no profile to refit yet. Calibrate with another protocol.")
    return str(folder.newest_sound(wearer))
