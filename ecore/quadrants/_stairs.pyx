"""A running order statistic."""

import numpy as np


def running_kth_largest(const double[::1] values, Py_ssize_t k):
    """For each i from k - 1 on, the k-th largest of values[: i + 1]."""
    cdef double[::1] heap = np.sort(values[:k])  # the k largest so far, the least of them first
    result = np.empty(values.shape[0] - k + 1)
    cdef double[::1] out = result
    cdef Py_ssize_t i, place, child
    with nogil:
        out[0] = heap[0]
        for i in range(k, values.shape[0]):
            if values[i] > heap[0]:
                place, child = 0, 1
                while child < k:
                    if child + 1 < k and heap[child + 1] < heap[child]:
                        child += 1
                    if heap[child] >= values[i]:
                        break
                    heap[place] = heap[child]
                    place, child = child, 2 * child + 1
                heap[place] = values[i]
            out[i - k + 1] = heap[0]
    return result
