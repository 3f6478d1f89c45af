"""Writes a matrix on n qubits as a sum of Pauli strings, by a batch of Walsh-Hadamard transforms.

python python/examples/pauli.py

This is the usual reason to want a complex matrix as an op, and it needs none. A string is
i^|x & z| X^x Z^z for two masks x and z, and X^x Z^z has the entry (-1)^|z & j| at row j ^ x and column j.
"""

import numpy as np
from numpy.typing import NDArray

import kronvolve as kv

Matrix = NDArray[np.complex128]


def pauli_coefficients(matrix: Matrix) -> Matrix:
    """Entry [x, z] is for the string with X where only x has a bit, Z where only z has, and Y for both."""
    x, z = np.indices(matrix.shape)
    # Row x gathers the entries that the strings with that x share.
    coefficients: Matrix = kv.fwht(matrix[x ^ z, z], norm="forward")
    count_of_y = np.array([mask.bit_count() for mask in range(len(matrix))])[x & z]
    coefficients *= np.array([1, -1j, -1, 1j])[count_of_y % 4]
    return coefficients


def name_of(x: int, z: int, qubits: int) -> str:
    """The first letter is that of the highest bit, as in a Kronecker product."""
    return "".join("IXZY"[(x >> qubit & 1) + 2 * (z >> qubit & 1)] for qubit in reversed(range(qubits)))


if __name__ == "__main__":
    swap = np.eye(4, dtype=complex)[[0, 2, 1, 3]]
    for (x, z), coefficient in np.ndenumerate(pauli_coefficients(swap)):
        if coefficient:
            print(name_of(x, z, 2), coefficient.real)
