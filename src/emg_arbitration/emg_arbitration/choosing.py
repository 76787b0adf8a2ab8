"""Which mapping a profile gets."""

from collections.abc import Sequence

from emg_arbitration.mapping import Mapping
from emg_arbitration.mapping_file import load_mapping
from emg_arbitration.wearers.made_mapping import MADE, make_mapping
from emg_core.errors import UserError


def choose_mapping(name: str, labels: Sequence[str], has_imu: bool) -> Mapping:
    """`name` is a shipped mapping, a file, "made", or empty for the one that suits.

    With no `labels`, the gestures are not known yet, and are taken to be the usual six.
    """
    if name and name.lower() != MADE:
        mapping = load_mapping(name)
        if labels and (problem := mapping.mismatch(labels)):
            raise UserError(problem)
        return mapping
    usual = load_mapping("myo_imu" if has_imu else "modes")
    if not name and not (labels and usual.mismatch(labels)):
        return usual
    return make_mapping(labels or usual.gestures, has_imu)
