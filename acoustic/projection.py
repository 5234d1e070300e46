"""Learns the projection of spliced frames: LDA to tell states apart, then MLLT to suit diagonal Gaussians."""

import numpy as np

FEATURE_SIZE = 40
_PRIOR_FRAMES = 50
_MLLT_ROUNDS = 10


def learn_projection(spliced: np.ndarray, states: np.ndarray, shrinkage: float) -> np.ndarray:
    """`shrinkage` is the share by which the covariance within states is drawn towards its diagonal."""
    order = np.argsort(states, kind="stable")
    classes = np.split(order, np.flatnonzero(np.diff(states[order])) + 1)
    frames = np.array([len(members) for members in classes], float)
    means = np.array([spliced[members].mean(axis=0, dtype=float) for members in classes])
    lda = _lda(spliced, means, frames, shrinkage)
    projected = spliced @ lda.astype(np.float32)
    scatters = np.array([_scatter(projected[members] - mean) for members, mean in zip(classes, means @ lda)])
    prior = _PRIOR_FRAMES * (scatters.sum(axis=0) / frames.sum() + 1e-3 * np.eye(FEATURE_SIZE))
    covariances = (scatters + prior) / (frames + _PRIOR_FRAMES)[:, None, None]
    return (lda @ _mllt(covariances, frames).T).astype(np.float32)


def _lda(spliced: np.ndarray, means: np.ndarray, frames: np.ndarray, shrinkage: float) -> np.ndarray:
    from scipy.linalg import eigh

    shares = frames / frames.sum()
    mean = shares @ means
    between = _scatter((means - mean) * np.sqrt(shares)[:, None])
    blocks = np.array_split(spliced, len(spliced) // 10_000 + 1)
    total = sum(_scatter(block - mean.astype(np.float32)).astype(float) for block in blocks) / len(spliced)
    within = total - between
    within = (1 - shrinkage) * within + shrinkage * np.diag(np.diag(within))
    within += 1e-5 * np.trace(total) / len(within) * np.eye(len(within))
    return eigh(between, within)[1][:, ::-1][:, :FEATURE_SIZE]


def _scatter(rows: np.ndarray) -> np.ndarray:
    return rows.T @ rows


def _mllt(covariances: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """The rotation under which all covariances are most nearly diagonal, found a row at a time."""
    size = FEATURE_SIZE
    rotation, flat = np.eye(size), covariances.reshape(len(frames), -1)
    for _ in range(_MLLT_ROUNDS):
        variances = ((rotation @ covariances) * rotation).sum(axis=2)
        pooled = ((frames[:, None] / variances).T @ flat).reshape(size, size, size)
        for row in range(size):
            cofactors = np.linalg.inv(rotation)[:, row]
            direction = np.linalg.solve(pooled[row], cofactors)
            rotation[row] = direction * np.sqrt(frames.sum() / (direction @ cofactors))
    return rotation
