"""The first alignment, made with no model: the phones of one path share the loud frames equally."""

import math
import random
from collections import defaultdict

import numpy as np

from .errors import NoPathError
from .model import SILENCE, SILENCE_ID, Model
from .network import Network

_PAUSE_FRAMES = 20
_SHORT_SHARE = 0.3
_THRESHOLD = 0.5


def random_phones(network: Network, seed: int) -> list[str]:
    """The phones of a path drawn by the network's own weights, so that variants get frames too."""
    leaving = defaultdict(list)
    for arc, source in enumerate(network.sources.tolist()):
        leaving[source].append(arc)
    chance, state, labels = random.Random(seed), network.start, []
    for _ in range(10 * len(network.costs)):
        if state == network.final or not (arcs := leaving[state]):
            break
        costs = network.costs[arcs].tolist()
        least = min(costs)
        arc = chance.choices(arcs, [math.exp(least - cost) for cost in costs])[0]
        labels.append(network.labels[arc])
        state = int(network.targets[arc])
    return [network.names[label] for label in labels if label >= 0 and network.names[label] != SILENCE]


def equal_labels(model: Model, levels: np.ndarray, network: Network) -> np.ndarray:
    """Rows of phone, position and neighbour, a row for each frame. Short phones get a smaller share."""
    phones = np.array(model.ids(random_phones(network, len(levels))), int)
    speech = np.flatnonzero(_is_spoken(levels))
    if not 0 < len(phones) <= len(speech):
        raise NoPathError("the audio is too short for its text")
    ends = np.repeat(np.where(model.skips[phones] < model.skips.max(), _SHORT_SHARE, 1), 3).cumsum()
    thirds = np.searchsorted(ends, (np.arange(len(speech)) + 0.5) * ends[-1] / len(speech))
    labels = np.full((len(levels), 3), SILENCE_ID)
    labels[speech, 0], labels[speech, 1] = phones[thirds // 3], thirds % 3
    return labels


def _is_spoken(levels: np.ndarray) -> np.ndarray:
    """The frames well above the background, and the brief dips between them."""
    loud = np.flatnonzero(levels > _THRESHOLD * min(-10, np.quantile(levels, 0.05)))
    is_spoken = np.zeros(len(levels), bool)
    for run in np.split(loud, np.flatnonzero(np.diff(loud) > _PAUSE_FRAMES) + 1):
        is_spoken[run[0] : run[-1] + 1] = True
    return is_spoken
