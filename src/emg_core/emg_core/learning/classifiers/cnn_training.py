"""Trains one stage of the CNN with ADADELTA. Nothing else imports PyTorch."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch.nn.functional import cross_entropy

from emg_core.arrays import Floats, Integers
from emg_core.learning.classifiers.cnn_layers import forward, layer_shapes, split

BATCH = 64
WEIGHT_DECAY = 0.01
AVERAGED_SHARE = 0.4
POWER_SPREAD = 0.5
"""Standard deviation of the logarithm of a random gain on each channel's power."""


def train_stage(
    spectrograms: Floats,
    classes: Integers,
    outputs: int,
    to_images: Callable[[Floats], Floats],
    steps: int,
    start: Floats,
) -> Floats:
    """Goes on from the weights `start`, if any. Returns their mean over the last steps."""
    generator, random = torch.Generator().manual_seed(0), np.random.default_rng(0)
    shapes = layer_shapes(spectrograms.shape[1], outputs)
    if start.size:
        layers = [torch.tensor(layer) for layer in split(start, shapes)]
    else:
        layers = [_initial(shape, generator) for shape in shapes]
    optimizer = torch.optim.Adadelta(
        [layer.requires_grad_() for layer in layers], weight_decay=WEIGHT_DECAY, foreach=True
    )

    def with_dropout(values: Any, share: float) -> Any:
        kept = torch.rand(values.shape, generator=generator).ge_(share).div_(1 - share)
        return values.tanh() * kept

    averaged, total = math.ceil(AVERAGED_SHARE * steps), 0.0
    for step in range(steps):
        batch = random.integers(len(classes), size=BATCH)
        images = torch.tensor(to_images(_varied(spectrograms[batch], random)))
        targets = torch.tensor(classes[batch], dtype=torch.long)
        optimizer.zero_grad()
        cross_entropy(forward(layers, images, with_dropout), targets).backward()
        optimizer.step()
        if step >= steps - averaged:
            total = total + torch.cat([layer.detach().ravel() for layer in layers])
    return np.asarray(total / averaged)


def _varied(spectrograms: Floats, random: np.random.Generator) -> Floats:
    """With other contact and the frames in another order, or it learns the windows by heart."""
    gains = random.lognormal(sigma=POWER_SPREAD, size=(*spectrograms.shape[:2], 1, 1))
    return gains * random.permutation(spectrograms, axis=3)


def _initial(shape: tuple[int, ...], generator: Any) -> Any:
    """Glorot's uniform weights, and zero offsets."""
    if shape[-2] == 1:
        return torch.zeros(shape)
    bound = math.sqrt(6 / (shape[-2] + shape[-1]))
    return torch.empty(shape).uniform_(-bound, bound, generator=generator)
