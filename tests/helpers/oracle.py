# SPDX-License-Identifier: GPL-3.0-or-later
"""Plain NumPy versions of what the C++ core does."""

import numpy as np


def superposed(book, h_a, h_b):
    """(..., M * M) points, the pair (a, b) at a * M + b."""
    h_a, h_b = (np.asarray(h, complex)[..., None, None] for h in (h_a, h_b))
    points = h_a * book.points[:, None] + h_b * book.points
    return points.reshape(*points.shape[:-2], -1)


def decide(distances, outcomes):
    """The outcome at the least distance, and whether every other outcome is clearly further."""
    best = np.take_along_axis(outcomes, distances.argmin(axis=1)[:, None], axis=1)
    rival = np.where(outcomes == best, np.inf, distances).min(axis=1)
    return best[:, 0], rival - distances.min(axis=1) > 1e-5 * distances.max(axis=1)


def relay(book, samples, h_a, h_b):
    """Each argument has one value for each sample."""
    maps = book.select(h_a, h_b)
    sent = np.array([book.bc_points(i)[book.squares[i].ravel()] for i in range(len(book.squares))])
    return decide(np.abs(samples[:, None] - superposed(book, h_a, h_b)) ** 2, sent[maps])


def decoder(book, node, samples, own, h, maps):
    squares = book.squares if node == "a" else book.squares.transpose(0, 2, 1)
    allowed = np.array([book.bc_points(i)[squares[i, symbol]] for i, symbol in zip(maps, own)])
    partners = np.broadcast_to(np.arange(len(book.points)), allowed.shape)
    return decide(np.abs(samples[:, None] - h[:, None] * allowed) ** 2, partners)


def cluster_distance(book, square, z):
    points, labels = superposed(book, 1, z), np.ravel(square)
    return np.abs(points[:, None] - points)[labels[:, None] != labels].min()


def weights(book):
    """For each singular state, the smallest |d_B| that gives it."""
    steps = (book.points[:, None] - book.points).ravel()
    steps = steps[steps != 0]
    gives = np.abs(book.singular_fade_states[:, None, None] + steps[:, None] / steps) < 1e-6
    return np.where(gives.any(axis=1), np.abs(steps), np.inf).min(axis=1)
