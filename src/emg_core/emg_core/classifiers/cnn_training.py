"""Trains one stage of the CNN with ADADELTA. Nothing else imports PyTorch."""

import math
from typing import Any

import numpy as np
import torch
from torch.nn.functional import cross_entropy

from emg_core.arrays import Floats, Integers
from emg_core.classifiers.cnn_layers import forward, layer_shapes, split

BATCH = 64
MAX_ROUNDS = 20
STEPS_PER_ROUND = 60
PATIENCE = 4
GOOD_ENOUGH = 1e-3


def train_stage(
    images: Floats, classes: Integers, held: np.ndarray, outputs: int, start: Floats | None
) -> Floats:
    """Stops when the loss on the `held` windows no longer falls. Returns the best weights."""
    generator = torch.Generator().manual_seed(0)
    shapes = layer_shapes(images.shape[1], outputs)
    if start is None:
        layers = [_initial(shape, generator) for shape in shapes]
    else:
        layers = [torch.tensor(layer) for layer in split(start, shapes)]
    optimizer = torch.optim.Adadelta([layer.requires_grad_() for layer in layers], foreach=True)
    inputs, targets = torch.tensor(images), torch.tensor(classes, dtype=torch.long)

    def with_dropout(values: Any, share: float) -> Any:
        kept = torch.rand(values.shape, generator=generator).ge_(share).div_(1 - share)
        return values.tanh() * kept

    def practise(among: np.ndarray) -> Floats:
        """One round. Returns the mean of its weights, which is steadier than the last."""
        choices, total = torch.tensor(np.flatnonzero(among)), 0.0
        for _ in range(STEPS_PER_ROUND):
            batch = choices[torch.randint(len(choices), (BATCH,), generator=generator)]
            optimizer.zero_grad()
            cross_entropy(forward(layers, inputs[batch], with_dropout), targets[batch]).backward()
            optimizer.step()
            total = total + torch.cat([layer.detach().ravel() for layer in layers])
        return np.asarray(total / STEPS_PER_ROUND)

    lowest, waited, rounds = math.inf, 0, 0
    while rounds < MAX_ROUNDS and waited < PATIENCE and lowest > GOOD_ENOUGH:
        scores = forward(split(practise(~held), shapes), images[held])
        loss = float(cross_entropy(torch.tensor(scores), targets[held]))
        lowest, waited = (loss, 0) if loss < lowest else (lowest, waited + 1)
        rounds += 1
    # The held windows have told when to stop, and are too valuable to leave unlearnt.
    everything = np.ones_like(held)
    closing = [practise(everything) for _ in range(1 + rounds // 2)]
    return np.mean(closing[len(closing) // 2 :], axis=0)


def _initial(shape: tuple[int, ...], generator: Any) -> Any:
    """Glorot's uniform weights, and zero offsets."""
    if shape[-2] == 1:
        return torch.zeros(shape)
    bound = math.sqrt(6 / (shape[-2] + shape[-1]))
    return torch.empty(shape).uniform_(-bound, bound, generator=generator)
