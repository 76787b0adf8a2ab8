"""The table of methods: which filters, windows, features and classifier go together."""

from dataclasses import dataclass, replace

from emg_core.errors import UserError, unknown_name
from emg_core.layout import Layout

DEFAULT = "default"
WIDE_BAND = (20.0, 450.0)
NOUGAROU_BAND = (30.0, 450.0)
MAX_COVARIANCE_CHANNELS = 16
MAX_MAP_CHANNELS = 500
"""With five features for each channel, more would pass the limit on features."""

RIVELA_WINDOWS = (
    (0.5, 0.25),
    (0.5, 0.125),
    (0.5, 0.062),
    (0.25, 0.25),
    (0.25, 0.125),
    (0.25, 0.062),
)
"""The paper's six pairs of window and step, in seconds."""


@dataclass(frozen=True)
class Method:
    features: tuple[str, ...]
    """Names in emg_core.signal.features.FEATURES."""
    window: float
    step: float
    classifier: str = "lda"
    """A name in emg_core.learning.classifiers.CLASSIFIERS."""
    band: tuple[float, float] = WIDE_BAND

    @property
    def learns_strokes(self) -> bool:
        """The default methods do. The papers' judge each window, as published."""
        from emg_core.signal.features import SAME_SCALE

        return self.classifier == "gaussians" and SAME_SCALE.issuperset(self.features)


_SAMPEN = ("sampen", "cepstrum", "rms", "wl")

METHODS: dict[str, Method] = {
    "covariance": Method(("ringcov", "rootmav"), 0.26, 0.025, "gaussians"),
    "maps": Method(("logmaps", "logamp"), 0.25, 0.04, "gaussians", NOUGAROU_BAND),
    "amplitudes": Method(("logamp",), 0.25, 0.04, "gaussians"),
    "envelope": Method(("levels",), 0.25, 0.025, "gaussians"),
    "hudgins": Method(("hudgins",), 0.26, 0.025),
    "donovan": Method(("smav", "mmav", "madn"), 0.2, 0.04),
    "sp1": Method(("sp1",), 0.125, 0.125, band=NOUGAROU_BAND),
    "sp2": Method(("sp2",), 0.25, 0.125, band=NOUGAROU_BAND),
    "sp3": Method(("sp3",), 0.375, 0.125, band=NOUGAROU_BAND),
    "td1": Method(("td1",), 0.125, 0.125, band=NOUGAROU_BAND),
    "td2": Method(("td2",), 0.125, 0.125, band=NOUGAROU_BAND),
    "cnn": Method(("spectrogram",), 0.285, 0.02, "cnn"),
    "rivela1": Method(("hudgins",), 0.5, 0.062, "pca-lda"),
    "rivela2": Method(("wavelet",), 0.5, 0.062, "pca-lda"),
    "rivela3": Method(_SAMPEN, 0.5, 0.062, "pca-lda"),
    "rivela-network": Method(_SAMPEN, 0.5, 0.062, "network"),
}


def default_method(layout: Layout, envelope: bool = False) -> str:
    if envelope:
        return "envelope"
    if layout.channels <= MAX_COVARIANCE_CHANNELS:
        return "covariance"
    return "maps" if layout.is_array and layout.channels <= MAX_MAP_CHANNELS else "amplitudes"


def suits(method: Method, layout: Layout) -> bool:
    """Whether it is worth comparing on this layout."""
    from emg_core.signal.features import NEED_AN_ARRAY

    if {"logcov", "ringcov"}.intersection(method.features):
        return layout.channels <= MAX_COVARIANCE_CHANNELS
    return layout.is_array or not NEED_AN_ARRAY.intersection(method.features)


def find_method(name: str, layout: Layout, envelope: bool = False) -> tuple[str, Method]:
    """A method by name, or LDA on features joined with +, such as smav+mmav+cc."""
    from emg_core.signal.features import FEATURES, NEED_AN_ARRAY

    name = "".join(name.lower().split())
    if name in ("", DEFAULT):
        name = default_method(layout, envelope)
    if name in METHODS:
        method = METHODS[name]
    elif "+" in name or name in FEATURES:
        method = replace(METHODS["donovan"], features=tuple(dict.fromkeys(name.split("+"))))
        if wrong := [feature for feature in method.features if feature not in FEATURES]:
            raise UserError(unknown_name("feature", wrong[0], FEATURES))
    else:
        choices = unknown_name("method", name, [DEFAULT, *METHODS])
        raise UserError(f"{choices} Or join features with +, as in smav+mmav+cc.")
    if NEED_AN_ARRAY.intersection(method.features) and not layout.is_array:
        raise UserError(
            f"the method {name} needs an electrode array, but the layout is {layout}. "
            "Give --layout grid:8x8 or the like, or choose another --method."
        )
    return name, method
