"""The table of features. Each takes a Context and returns a function of windows."""

from collections.abc import Sequence

import numpy as np

from emg_core.errors import UserError, unknown_name
from emg_core.signal.features import (
    covariance,
    entropy,
    space_domain,
    spatial_maps,
    spectral,
    time_domain,
)
from emg_core.signal.features.context import Context, Extractor, Feature

# Profiles name their features, so what a name computes must never change.
FEATURES: dict[str, Feature] = {
    "mav": time_domain.mav,
    "zc": time_domain.zc,
    "ssc": time_domain.ssc,
    "wl": time_domain.wl,
    "rms": time_domain.root_mean_square,
    "hudgins": time_domain.hudgins,
    "smav": space_domain.smav,
    "mmav": space_domain.mmav,
    "cc": space_domain.cc,
    "madn": space_domain.madn,
    "madr": space_domain.madr,
    "smadr": space_domain.smadr,
    "sp1": spatial_maps.spatial(1),
    "sp2": spatial_maps.spatial(2),
    "sp3": spatial_maps.spatial(3),
    "td1": spatial_maps.filtered_hudgins(spatial_maps.BIPOLAR),
    "td2": spatial_maps.filtered_hudgins(*spatial_maps.KERNELS),
    "spectrogram": spectral.spectrogram,
    "wavelet": spectral.wavelet,
    "cepstrum": spectral.cepstrum,
    "sampen": entropy.sample_entropy,
    "logcov": covariance.log_covariance,
    "ringcov": covariance.ring_covariance,
    "logamp": covariance.log_amplitudes,
    "levels": covariance.envelope_levels,
    "rootmav": covariance.root_amplitudes,
    "logmaps": spatial_maps.log_maps,
}
_TOGETHER: dict[tuple[str, ...], Feature] = {
    ("ringcov", "rootmav"): covariance.ring_covariance_and_roots
}
"""Quicker ways to the same numbers."""

NEED_AN_ARRAY = frozenset({"sp1", "sp2", "sp3", "td1", "td2", "logmaps"})
SAME_SCALE = frozenset({"logcov", "ringcov", "logamp", "levels", "rootmav", "logmaps"})


def feature_extractor(names: Sequence[str], context: Context) -> Extractor:
    """The named features side by side."""
    for name in names:
        if name not in FEATURES:
            raise UserError(unknown_name("feature", name, FEATURES))
    if together := _TOGETHER.get(tuple(names)):
        return together(context)
    parts = [FEATURES[name](context) for name in names]
    if len(parts) == 1:
        return parts[0]
    return lambda windows: np.concatenate([part(windows) for part in parts], axis=1)
