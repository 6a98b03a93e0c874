"""The measures of F.1494 by sorting the whole record."""

import math

import numpy as np


def sorted_record(levels, weights=None):
    """Return i/n and shares of the time, strongest first."""
    levels = np.asarray(levels, np.float64).ravel()
    weights = np.ones(len(levels)) if weights is None else np.asarray(weights, np.float64).ravel()
    order = np.argsort(-levels)
    return 10 ** (levels[order] / 10), weights[order], math.fsum(weights.tolist())


def _kept(weights, total):
    before = np.concatenate([[0], np.cumsum(weights)[:-1]])
    return (weights - np.clip(total / 1e6 - before, 0, weights)) / total


def fdp_and_d_lt(levels, weights=None):
    z, weights, total = sorted_record(levels, weights)
    return 100 * np.sum(z * weights) / total, 89 * np.sum(z * _kept(weights, total))


def atpc_forms(levels, a_w, factor, weights=None):
    """Return ΔFDP and the ATPC form of D_lt (Annex 1, §4)."""
    z, weights, total = sorted_record(levels, weights)
    delta = 100 * (factor - 1) * np.sum((weights * (1 + z))[10 * np.log10(1 + z) >= a_w]) / total
    return delta, 89 * np.sum(z * _kept(weights, total) * np.where(z > 10 ** (a_w / 10), factor, 1))
