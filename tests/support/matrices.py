"""Sparse lists as plain matrices, and back."""

import numpy as np

from prnopt.compute.sparse_rows import SparseRows


def dense(lists, width):
    matrix = np.zeros((lists.total, width), bool)
    for row in range(lists.total):
        matrix[row, lists.row(row)] = True
    return matrix


def sparse(matrix):
    matrix = np.asarray(matrix, bool)
    return SparseRows.from_sizes(matrix.sum(axis=1), np.nonzero(matrix)[1].astype(np.int32))
