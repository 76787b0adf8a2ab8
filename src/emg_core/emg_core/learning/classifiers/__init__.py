"""The table of classifiers."""

from emg_core.learning.classifiers.base import Classifier
from emg_core.learning.classifiers.cnn import Cnn
from emg_core.learning.classifiers.gaussians import Gaussians
from emg_core.learning.classifiers.lda import Lda, PcaLda
from emg_core.learning.classifiers.network import Network, WideNetwork

CLASSIFIERS: dict[str, type[Classifier]] = {
    "gaussians": Gaussians,
    "lda": Lda,
    "pca-lda": PcaLda,
    "network": Network,
    "network50": WideNetwork,
    "cnn": Cnn,
}


def classifier_name(classifier: Classifier) -> str:
    return next(name for name, kind in CLASSIFIERS.items() if kind is type(classifier))
