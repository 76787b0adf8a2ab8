"""The table of classifiers."""

from emg_core.classifiers.base import Classifier
from emg_core.classifiers.lda import Lda, PcaLda
from emg_core.classifiers.network import Network, WideNetwork

CLASSIFIERS: dict[str, type[Classifier]] = {
    "lda": Lda,
    "pca-lda": PcaLda,
    "network": Network,
    "network50": WideNetwork,
}
