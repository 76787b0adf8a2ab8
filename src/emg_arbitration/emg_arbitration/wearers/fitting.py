"""Keeps an arbiter fitted to the wearer's record and to the profile in use. No ROS."""

from collections.abc import Collection, Sequence
from collections.abc import Mapping as Table
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from emg_arbitration.arbiter import Arbiter
from emg_arbitration.choosing import choose_mapping
from emg_arbitration.mapping import Mapping
from emg_arbitration.mapping_file import load_mapping, mapping_text, read_mapping
from emg_arbitration.settings import ArbiterSettings
from emg_arbitration.wearers.made_mapping import MADE, with_menu_modes
from emg_core.errors import UserError, unknown_name
from emg_core.files.profile_folder import ProfileFolder, wearer_name
from emg_core.files.resources import shipped_names
from emg_core.files.wearer_record import (
    KEYS,
    RANGES,
    WearerRecord,
    load_record,
    record_path,
    save_beside_record,
    save_record,
)
from emg_core.files.yaml_file import check_keys

OWN, OWN_FILE, PLACES_FILE = "own", "mapping.yaml", "places.yaml"
OF_FOREARM = ("dead_zone", "roll_dead_zone")
PERSONAL = ("side", "hands_free")
"""Given at start, these are remembered for that wearer, and never pass to another."""
PACE_STEP = 0.25
NO_PROFILE = "there is no profile yet: calibrate first"
CHANGE = "the change"


class Fitting:
    """Settings overrule a record if they are not the defaults, or are named in `given`."""

    def __init__(self, settings: ArbiterSettings, given: Collection[str] = ()) -> None:
        self._started_with = settings
        self._folder = ProfileFolder(settings.profile_folder)
        self._has_imu = settings.forearm.expected and settings.forearm.imu != "none"
        self._overruled = {name.removeprefix("forearm.") for name in given} & set(KEYS)
        self._overruled |= {
            name for name in KEYS if _value(settings, name) != _value(ArbiterSettings(), name)
        }
        if not settings.mapping:
            self._overruled.discard("mapping")
        self._own: Mapping | None = None
        # Read once, since reading them while the arm moves would hold up its commands.
        self._shipped = {name: load_mapping(name) for name in shipped_names("mapping")}
        self._inhibit = self._mismatch = ""
        self.labels: Sequence[str] | None = None
        """None until a recognizer has said."""
        self.limits: dict[str, float] = {}
        """The controller's top speeds."""
        self.wearer = wearer_name(settings.wearer) if settings.wearer else ""
        self._record = self._load(self.wearer)
        personal = {name: getattr(settings, name) for name in PERSONAL if name in self._overruled}
        if (record := replace(self._record, **personal)) != self._record:
            self._save(self.wearer, record)
            self._record = record
        self.settings = self._settings_for(self._record, self._overruled)
        self.mapping = self._load_mapping(self.settings.mapping, self.wearer, ())
        """As it is stored, without what the menu adds."""
        self.arbiter = Arbiter(self.mapping, self.settings)
        self._refresh()

    @property
    def places_file(self) -> str:
        return str(self._folder.folder_of(self.wearer) / PLACES_FILE) if self.wearer else ""

    @property
    def problem(self) -> str:
        """What a helper should put right."""
        if self.settings.hands_free and not self.mapping.lock:
            return f"hands-free control needs a lock, and the mapping {self.mapping.name} has none"
        if self._mismatch:
            return self._mismatch
        if self.mapping.lock_steers:
            return (
                f"steering can lock the mapping {self.mapping.name} by accident: start its lock "
                "with a gesture that has to be held"
            )
        return ""

    def mapping_names(self) -> list[str]:
        """Those that fit the profile and the sensor."""
        usable = dict(self._shipped)
        for name in (OWN, MADE):
            with suppress(UserError):
                usable = {name: self._load_mapping(name, self.wearer, self.labels or ())} | usable
        return [
            name
            for name, mapping in usable.items()
            if (self._has_imu or not mapping.uses_imu)
            and not (self.labels and mapping.mismatch(self.labels))
        ]

    def range_of(self, name: str) -> tuple[float, float]:
        low, high = RANGES[name]
        return low, min(high, self.limits.get(name, high))

    def value_of(self, name: str) -> Any:
        return _value(self.settings, name)

    def on_profile(self, labels: Sequence[str]) -> None:
        self.labels = tuple(labels)
        self._choose_again()

    def on_inhibit(self, reason: str) -> None:
        self._inhibit = reason
        self._refresh()

    def change_pace(self, faster: bool) -> None:
        low, high = RANGES["pace"]
        pace = min(high, max(low, self.settings.pace + (PACE_STEP if faster else -PACE_STEP)))
        try:
            self.configure({"pace": pace})
        except UserError as error:
            self.arbiter.outbox.tell("refused", str(error))
        else:
            self.arbiter.outbox.tell("chosen", f"speed {pace * 100:.0f} percent")

    def configure(self, changes: object) -> None:
        """Apply and save all of the changes, or raise UserError and change nothing."""
        values = dict(check_keys(changes, ("wearer", *KEYS), CHANGE))
        wearer, record, overruled = self._wearer_for(values.pop("wearer", self.wearer))
        edited = None
        if isinstance(values.get("mapping"), Table):
            edited, values["mapping"] = read_mapping(values["mapping"], Path(OWN)), OWN
        record = record.changed(values, CHANGE)
        overruled -= values.keys()
        for name in self.limits.keys() & values.keys():
            if (values[name] or 0) > self.limits[name]:
                raise UserError(f"{name} cannot pass the arm's limit of {self.limits[name]:g}.")
        settings = self._settings_for(record, overruled)
        if "mapping" in values:
            self._check_mapping(settings.mapping, edited, wearer)
        if edited and wearer:
            save_beside_record(self._folder.folder_of(wearer) / OWN_FILE, mapping_text(edited))
        if values:
            self._save(wearer, record)
        choose = "mapping" in values or wearer != self.wearer
        self._own = edited or (self._own if wearer == self.wearer else None)
        self.wearer, self._record, self._overruled = wearer, record, overruled
        self.settings = settings
        if choose:
            self._choose_again()
        else:
            self._refresh()

    def _wearer_for(self, name: object) -> tuple[str, WearerRecord, set[str]]:
        if not isinstance(name, str):
            raise UserError(f"{CHANGE}: wearer must be a name, not {name!r}.")
        wearer = wearer_name(name) if name else ""
        if wearer.casefold() == self.wearer.casefold():
            return self.wearer, self._record, set(self._overruled)
        return wearer, self._load(wearer), self._overruled - set(PERSONAL)

    def _settings_for(self, record: WearerRecord, overruled: Collection[str]) -> ArbiterSettings:
        base = self._started_with
        values = {name: _value(ArbiterSettings(), name) for name in KEYS} | record.values()
        values |= {name: _value(base, name) for name in overruled}
        zones = {name: values.pop(name) for name in OF_FOREARM}
        return replace(base, forearm=replace(base.forearm, **zones), **values)

    def _check_mapping(self, name: str, edited: Mapping | None, wearer: str) -> None:
        names = ["", MADE, OWN, *self._shipped]
        if name not in names:
            raise UserError(unknown_name("mapping", name, names[1:]))
        mapping = edited or self._load_mapping(name, wearer, self.labels or ())
        if self.labels and (problem := mapping.mismatch(self.labels)):
            raise UserError(problem)
        if mapping.uses_imu and not (self._has_imu or self.mapping.uses_imu):
            raise UserError(f"the mapping {mapping.name} needs an IMU, and this sensor has none.")

    def _load_mapping(self, name: str, wearer: str, labels: Sequence[str]) -> Mapping:
        if name.lower() != OWN:
            # A record may name a file that lies beside it.
            beside = self._folder.folder_of(wearer) / name if wearer and name else None
            name = str(beside) if beside and beside.is_file() else name
            return choose_mapping(name, labels, self._has_imu)
        if wearer:
            path = self._folder.folder_of(wearer) / OWN_FILE
            return replace(choose_mapping(str(path), labels, self._has_imu), path=Path(OWN))
        if self._own is None:
            raise UserError("no mapping has been edited yet.")
        if labels and (problem := self._own.mismatch(labels)):
            raise UserError(problem)
        return self._own

    def _choose_again(self) -> None:
        try:
            self.mapping = self._load_mapping(self.settings.mapping, self.wearer, self.labels or ())
            self._mismatch = NO_PROFILE if self.labels == () else ""
        except UserError as error:
            self._mismatch = str(error)
        self._refresh()

    def _refresh(self) -> None:
        mapping = with_menu_modes(self.mapping) if self.settings.hands_free else self.mapping
        self.arbiter.configure(mapping, self.settings)
        self.arbiter.suspended = self._inhibit or self._mismatch

    def _load(self, wearer: str) -> WearerRecord:
        return (
            load_record(record_path(self._folder.folder_of(wearer))) if wearer else WearerRecord()
        )

    def _save(self, wearer: str, record: WearerRecord) -> None:
        if wearer:
            save_record(record, record_path(self._folder.folder_of(wearer)))


def _value(settings: ArbiterSettings, name: str) -> Any:
    return getattr(settings.forearm if name in OF_FOREARM else settings, name)
