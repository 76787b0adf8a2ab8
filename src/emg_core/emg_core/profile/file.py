"""The profile format: a ZIP of manifest.json and .npy arrays, with no pickle."""

import io
import json
import zipfile
import zlib
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.deciding.rejection import Gate, Rules
from emg_core.deciding.speed import SpeedLines
from emg_core.deciding.stroke_model import Places, Shapes, StrokeModel, StrokeRules
from emg_core.errors import UserError
from emg_core.files import limits
from emg_core.files.atomic_file import write_atomically
from emg_core.layout import parse_layout
from emg_core.learning.classifiers import CLASSIFIERS, classifier_name
from emg_core.learning.classifiers.gaussians import Gaussians
from emg_core.profile.contents import Profile
from emg_core.recording import REST
from emg_core.recordings.limits import check_channels, check_rate
from emg_core.scores import Scores
from emg_core.signal.features import FEATURES
from emg_core.signal.filters import LARGEST_SAMPLE
from emg_core.signal.pipeline import Pipeline

FORMAT = "emg-teleop profile"
VERSION = 2
MANIFEST = "manifest.json"
IMPLIED_RULES = {"stray": 1.0}
IMPLIED_STROKE_RULES = {"loyalty": 0.0, "dip": 0.0, "emphasis": 0.0, "remoteness": 0.0}
"""What a manifest means by leaving them out."""
MAX_BYTES = 128 << 20
MAX_MANIFEST_BYTES = 1 << 20
MAX_ENTRIES = 100

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


class _RefusalError(Exception):
    """The rest of a sentence that starts with the file's name."""


def write(profile: Profile, path: Path, overwrite: bool) -> None:
    arrays = {
        "filters": profile.pipeline.sections,
        "activity": profile.activity,
        "efforts": profile.efforts,
        "release": profile.gate.release,
    }
    parts: dict[str, Any] = {
        "classifier": profile.classifier,
        "gate": profile.gate.model,
        "speed": profile.speed,
    }
    if strokes := profile.gate.strokes:
        # Its gate measures with the classifier's own Gaussians.
        del parts["gate"]
        parts["shapes"] = strokes.shapes
        arrays |= {"strokes/efforts": strokes.efforts, "strokes/limits": strokes.limits}
    for name, part in parts.items():
        arrays |= {f"{name}/{each.name}": getattr(part, each.name) for each in fields(part)}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        # A bare ZipInfo has a fixed date, so the same profile is always the same bytes.
        archive.writestr(zipfile.ZipInfo(MANIFEST), json.dumps(_manifest(profile), indent=1))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as entry:
                np.lib.format.write_array(entry, np.ascontiguousarray(array), (1, 0), False)
    if content.tell() > MAX_BYTES:
        raise UserError(f"{path} would be over {MAX_BYTES >> 20} MB. Choose a smaller --method.")
    write_atomically(path, content.getvalue(), overwrite)


def _stated(rules: Rules | StrokeRules, implied: dict[str, float]) -> dict[str, float]:
    return dict(pair for pair in asdict(rules).items() if pair not in implied.items())


def _manifest(profile: Profile) -> dict[str, Any]:
    pipeline, gate = profile.pipeline, profile.gate
    rules = _stated(gate.rules, IMPLIED_RULES)
    additions = {
        "strokes": _stated(gate.strokes.rules, IMPLIED_STROKE_RULES) if gate.strokes else None,
        "envelope_floor": pipeline.floor,
        "left_out": profile.left_out,
        "fingerprints": profile.fingerprints,
    }
    if not any(additions.values()):
        additions = {}  # so a profile of format 1 is written again as it was
    return {
        "format": FORMAT,
        "version": VERSION if additions else 1,
        "method": profile.method,
        "rate": profile.rate,
        "channels": profile.channels,
        "unit": profile.unit,
        "layout": str(profile.layout),
        "labels": profile.labels,
        "filters": {"band": pipeline.band, "mains": pipeline.mains},
        "window": pipeline.window,
        "step": pipeline.step,
        "features": pipeline.features,
        "classifier": classifier_name(profile.classifier),
        "noise": pipeline.noise,
        "level": pipeline.level,
        "rejection": {"limit": gate.limit, "widening": gate.widening, **rules},
        "dropped_channels": [channel + 1 for channel in pipeline.dropped],
        "bad_channels": {channel + 1: why for channel, why in profile.bad_channels.items()},
        "shift": pipeline.shift,
        "slip": pipeline.slip,
        "flipped": pipeline.flipped,
        "scores": profile.scores.as_json(),
        **additions,
    }


def read(path: Path) -> Profile:
    if not path.is_file():
        found = "is not a file" if path.exists() else "does not exist"
        raise UserError(
            f"the profile {path} {found}. Make one with 'emg-teleop calibrate', "
            "or from a recording with 'emg-teleop train'."
        )
    try:
        with path.open("rb") as file:
            start = file.read(2)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}.") from error
    try:
        _check_size(path.stat().st_size)
        if not start.startswith(b"PK"):
            raise _foreign()
        with zipfile.ZipFile(path) as archive:
            return _from_archive(archive)
    except _RefusalError as refusal:
        raise UserError(f"{path} {refusal}") from None
    except (*_DAMAGE, UserError) as error:
        detail = "" if isinstance(error, zipfile.BadZipFile) else f" ({str(error)[:200]})"
        raise UserError(
            f"{path} is damaged or cut short{detail}. Copy it again, or train a new profile."
        ) from error


def _foreign() -> _RefusalError:
    return _RefusalError("is not an emg-teleop profile. Make one with 'emg-teleop train'.")


def _newer(what: str) -> _RefusalError:
    return _RefusalError(f"needs a newer emg-teleop: it has {what}. Upgrade, or train it again.")


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise _RefusalError(
            f"holds {size >> 20} MB, and a profile is at most {MAX_BYTES >> 20} MB. "
            "Is it the right file?"
        )


def _from_archive(archive: zipfile.ZipFile) -> Profile:
    entries = archive.infolist()
    if len(entries) > MAX_ENTRIES or MANIFEST not in archive.namelist():
        raise _foreign()
    _check_size(sum(entry.file_size for entry in entries))
    if archive.getinfo(MANIFEST).file_size > MAX_MANIFEST_BYTES:
        raise _foreign()
    manifest = json.loads(_content(archive, MANIFEST))
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise _foreign()
    if manifest["version"] > VERSION:
        raise _newer(f"format {manifest['version']}, and this release reads {VERSION}")
    if manifest["classifier"] not in CLASSIFIERS:
        raise _newer(f"the classifier {manifest['classifier']!r}")
    if unknown := [name for name in manifest["features"] if name not in FEATURES]:
        raise _newer(f"the feature {unknown[0]!r}")

    def part(name: str, kind: Any) -> Any:
        return kind(*(_array(archive, f"{name}/{each.name}") for each in fields(kind)))

    labels, scores = tuple(manifest["labels"]), manifest["scores"]
    classifier, strokes = part("classifier", CLASSIFIERS[manifest["classifier"]]), None
    if stored := manifest.get("strokes"):
        _require(isinstance(classifier, Gaussians), "its strokes need Gaussians")
        arrays = _array(archive, "strokes/efforts"), _array(archive, "strokes/limits")
        strokes = StrokeModel(classifier, part("shapes", Shapes), *arrays, _stroke_rules(stored))
    model = classifier if strokes else part("gate", Gaussians)
    gate = _gate(manifest["rejection"], model, _array(archive, "release"))
    profile = Profile(
        method=str(manifest["method"]),
        unit=str(manifest["unit"]),
        labels=labels,
        pipeline=_pipeline(manifest, _array(archive, "filters")),
        classifier=classifier,
        gate=replace(gate, strokes=strokes),
        speed=part("speed", SpeedLines),
        activity=_array(archive, "activity"),
        efforts=_array(archive, "efforts"),
        scores=Scores(labels, np.array(scores["confusion"], np.int64), str(scores["split"])),
        bad_channels={int(key) - 1: str(why) for key, why in manifest["bad_channels"].items()},
        left_out={label: str(why) for label, why in manifest.get("left_out", {}).items()},
        fingerprints=tuple(map(str, manifest.get("fingerprints", ()))),
    )
    _check_parts_agree(profile)
    return profile


def _content(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as entry:
        return entry.read(archive.getinfo(name).file_size + 1)


def _array(archive: zipfile.ZipFile, name: str) -> Floats:
    """Built on the bytes that are there, whatever size the header claims."""
    content = io.BytesIO(_content(archive, f"{name}.npy"))
    np.lib.format.read_magic(content)
    shape, by_column, dtype = np.lib.format.read_array_header_1_0(content)
    _require(dtype.kind == "f" and not by_column, f"{name} is not an array of numbers")
    array = np.frombuffer(content.read(), dtype).reshape(shape).copy()
    _require(bool(np.isfinite(array).all()), f"{name} is not finite")
    return array


def _pipeline(manifest: dict[str, Any], sections: Floats) -> Pipeline:
    rate, window, step = float(manifest["rate"]), int(manifest["window"]), int(manifest["step"])
    channels, band = int(manifest["channels"]), manifest["filters"]["band"]
    features = tuple(manifest["features"])
    try:
        check_rate(rate, "is not usable")
        check_channels(channels, "is not usable")
    except UserError as error:
        raise _RefusalError(str(error)) from None
    layout = parse_layout(_shape_only(manifest["layout"]), channels)
    if problem := limits.window_problem(window, step, rate, len(layout.cells)):
        raise _RefusalError(f"is not usable: {problem}")
    _require(len(set(features)) == len(features), "a feature is listed twice")
    _require(sections.shape[1:] == (6,) and len(sections) <= 64, "the filters are malformed")
    for section in sections:
        _require(section[3] == 1 and all(abs(np.roots(section[3:])) < 1), "a filter is unstable")
    noise, level, slip = (float(manifest[key]) for key in ("noise", "level", "slip"))
    _require(
        0 <= noise < LARGEST_SAMPLE and 0 < level < LARGEST_SAMPLE, "a signal level is out of range"
    )
    _require(abs(slip) <= 1, "the slip is out of range")
    floor = tuple(map(float, manifest.get("envelope_floor", ())))
    in_range = all(abs(each) < LARGEST_SAMPLE for each in floor)
    _require(in_range and len(floor) in (0, channels), "the envelope's floor is malformed")
    return Pipeline(
        rate=rate,
        layout=layout,
        window=window,
        step=step,
        features=features,
        band=(float(band[0]), float(band[1])) if band else None,
        mains=int(manifest["filters"]["mains"]),
        sections=sections.astype(np.float64),
        noise=noise,
        level=level,
        slip=slip,
        dropped=tuple(int(channel) - 1 for channel in manifest["dropped_channels"]),
        shift=int(manifest["shift"]),
        flipped=bool(manifest["flipped"]),
        floor=floor,
    )


def _gate(stored: dict[str, Any], model: Gaussians, release: Floats) -> Gate:
    numbers = {name: float(value) for name, value in (IMPLIED_RULES | stored).items()}
    _require(all(0 < value < 1e30 for value in numbers.values()), "a limit is out of range")
    rules = Rules(*(numbers[each.name] for each in fields(Rules)))
    sane = all(1e-3 <= value <= 1e3 for value in asdict(rules).values()) and rules.rivalry <= 1
    _require(sane, "a rule is out of range")
    return Gate(model, release, numbers["limit"], rules, numbers["widening"])


def _stroke_rules(stored: dict[str, Any]) -> StrokeRules:
    values = [float((IMPLIED_STROKE_RULES | stored)[each.name]) for each in fields(StrokeRules)]
    rules = StrokeRules(*values)
    in_range = all(0 <= value <= 10 for value in values) and min(rules.widest, rules.rebound) > 1e-3
    _require(in_range, "a rule for strokes is out of range")
    return rules


def _shape_only(layout: str) -> str:
    """A profile stands alone, so its layout may not name a grid map."""
    is_shape = layout == "free" or layout.startswith(("ring:", "grid:", "cylinder:"))
    _require(is_shape, "the layout is not a shape")
    return layout


def _check_parts_agree(profile: Profile) -> None:
    """One trial decision, so that a bad profile fails here and not while the arm moves."""
    labels, pipeline, gate = profile.labels, profile.pipeline, profile.gate
    count = len(labels)
    _require(2 <= count <= limits.MAX_GESTURES, f"it has {count} gestures")
    named = all(isinstance(label, str) for label in labels) and len(set(labels)) == count
    _require(named and labels[0] == REST, "the labels are malformed")
    _require(len(pipeline.montage.live) > 0, "it uses no channel")
    positions = pipeline.montage.positions
    vectors = (profile.efforts, gate.release, *vars(profile.speed).values())
    _require(
        all(vector.shape == (count,) for vector in vectors)
        and profile.activity.shape == (count, positions)
        and profile.scores.confusion.shape == (count, count),
        "its arrays do not fit its gestures",
    )
    trial = np.sin(np.arange(pipeline.window * positions, dtype=np.float32) ** 2)
    features = pipeline.extract(trial.reshape(1, pipeline.window, positions))
    _require(profile.classifier.scores(features).shape == (1, count), "the classifier is malformed")
    distances = gate.metric.distances(profile.classifier.summary(features))
    _require(distances.shape == (1, count), "the rejection gate is malformed")
    if strokes := gate.strokes:
        shapes, size = strokes.shapes, features.shape[1]
        _require(
            strokes.efforts.shape == strokes.limits.shape == (count,)
            and bool(strokes.limits.min() > 0)
            and shapes.onsets.shape == shapes.returns.shape == (count, size)
            and shapes.drift.shape
            == shapes.restlessness.shape
            == shapes.spread.shape
            == (size, size)
            and shapes.scatter.shape == (1,)
            and Places(strokes, strokes.holds.means[None]).offsets(features[0]).shape[1] == size
            and all(whitening.size for whitening in strokes.sitting_whitenings),
            "its strokes are malformed",
        )


def _require(holds: bool, problem: str) -> None:
    if not holds:
        raise ValueError(problem)
