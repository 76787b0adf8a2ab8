"""Checks that a graph's files and names exist and fit each other, before anything starts."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emg_core.errors import UserError

if TYPE_CHECKING:
    from emg_core.profile import Profile
    from emg_drivers.sources import SourceInfo


def check(settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Takes each node's settings by name, and returns the parameters that follow from them."""
    found: dict[str, dict[str, Any]] = {}
    source = profile = None
    if "recognizer" in settings and settings["recognizer"].profile:
        from emg_core.files.profile_folder import load_sound_profile

        profile = load_sound_profile(Path(settings["recognizer"].profile))
    if "source" in settings:
        source = _check_source(settings["source"])
    if source and profile:
        _check_fit(source, settings["source"].source, profile, settings["recognizer"].profile)
    if "arbiter" in settings:
        found["arbiter"], used = _check_mapping(settings["arbiter"], source, profile)
        if "recorder" in settings:
            found["recorder"] = {"attachments": [str(path) for path in used if path.is_file()]}
    if "controller" in settings:
        _check_arm(settings["controller"], source)
    if "recorder" in settings:
        _check_bag(settings["recorder"], settings.get("source"))
    layout = str(profile.layout) if profile else source and source.layout
    for name in ("calibrator", "recorder"):
        if layout and name in settings and not settings[name].layout:
            found.setdefault(name, {})["layout"] = layout
    return found


def _check_source(settings: Any) -> "SourceInfo":
    from emg_drivers.sources import describe_source

    return describe_source(settings)


def _check_fit(source: "SourceInfo", name: str, profile: "Profile", path: str) -> None:
    rate, channels = source.rate or profile.rate, source.channels or profile.channels
    if problem := profile.mismatch(rate, channels, source.unit):
        raise UserError(f"{path} does not fit the source {name}: {problem}")


def _check_mapping(
    settings: Any, source: "SourceInfo | None", profile: "Profile | None"
) -> tuple[dict[str, Any], list[Path]]:
    """Also the files that say how the wearer steers. The arbiter makes the same choice."""
    from emg_arbitration.choosing import choose_mapping
    from emg_arbitration.wearers.fitting import OWN, OWN_FILE, PLACES_FILE
    from emg_core.files.profile_folder import ProfileFolder
    from emg_core.files.wearer_record import load_record, record_path

    imu = settings.forearm.imu
    of_source = source.has_imu if source else settings.forearm.expected
    has_imu = imu == "external" or (imu == "source" and of_source)
    name, used = settings.mapping, []
    if settings.wearer:
        folder = ProfileFolder(settings.profile_folder).folder_of(settings.wearer)
        used = [record_path(folder), folder / PLACES_FILE]
        name = name or load_record(record_path(folder)).mapping or ""
        name = str(folder / OWN_FILE) if name == OWN else name
    mapping = choose_mapping(name, profile.labels if profile else (), has_imu)
    used.append(mapping.path)
    found: dict[str, Any] = {"forearm.expected": has_imu}
    if settings.mapping not in ("", OWN) and mapping.path.is_file():
        found["mapping"] = str(mapping.path)
    if not (mapping.uses_imu and source and imu == "source" and not has_imu):
        return found, used
    lack = f"the mapping {mapping.name} steers with the forearm, but this source has no IMU"
    if not source.simulated:
        raise UserError(
            f"{lack}. Choose a mapping that needs gestures alone, such as modes. If another node "
            "publishes imu/data, give --set arbiter.forearm.imu=external."
        )
    logging.getLogger(__name__).warning("note: %s, so only its gestures act.", lack)
    return found | {"forearm.imu": "none"}, used


def _check_arm(settings: Any, source: "SourceInfo | None") -> None:
    from jaco_controller.arms import check_arm, is_real_arm

    check_arm(settings)
    simulated = source is not None and source.simulated
    if simulated and is_real_arm(settings.arm) and not settings.allow_simulated_input:
        raise UserError(
            f"replayed or synthetic input would move a real arm ({settings.arm}). "
            "Clear the space around it and give --allow-simulated-input, or use --arm sim."
        )


def _check_bag(settings: Any, source: Any) -> None:
    from emg_core.recordings.outputs import check_bag_path

    if not settings.bag:
        return
    bag = Path(settings.bag)
    kind, _, played = source.source.partition(":") if source else ("", "", "")
    if kind == "replay" and Path(played).resolve().is_relative_to(bag.resolve()):
        raise UserError(f"{bag} is being replayed, so it cannot be recorded to. Name a new bag.")
    check_bag_path(bag, overwrite=settings.overwrite)
