"""Illustrative drivelines for the table reader's tests, solved without the library."""

import ast
import re
import warnings

import numpy as np
from numpy.testing import assert_allclose
from scipy.linalg import eigh

import vibrolab as vl

NAMES = ["Damper", "Crank", "Flywheel", "Rotor"]
J = [0.9, 0.35, 7.8, 21.5]
K = [1.5e6, 2.1e6, 0.24e6]
HEADER = "Name,Inertia [kg m2],Stiffness [MN m/rad]"
ROWS = ["Damper,0.9,1.5", "Crank,0.35,2.1", "Flywheel,7.8,0.24", "Rotor,21.5,"]
CLEAN = "\n".join([HEADER, *ROWS, ""])


def omegas(inertias=J, stiffnesses=K, ends=None):
    """The frequencies above zero of a free driveline at one speed. With no ``ends`` it is a chain."""
    matrix = np.zeros((len(inertias), len(inertias)))
    for pair, stiffness in zip(ends or [(i, i + 1) for i in range(len(stiffnesses))], stiffnesses):
        matrix[np.ix_(pair, pair)] += stiffness * np.array([[1, -1], [-1, 1]])
    return np.sqrt(eigh(matrix, np.diag(inertias), eigvals_only=True)[1:])


def assert_frequencies(model, expected=None, rtol=1e-9):
    assert_allclose(vl.frequencies(model)[1:], omegas() if expected is None else expected, rtol=rtol)


def with_column(heading, cells):
    return "\n".join(f"{line},{cell}" for line, cell in zip([HEADER, *ROWS], [heading, *cells])) + "\n"


def told(load, content, **options):
    """The model, or None if it is refused, and all that the user is told."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            model = load(content, **options)
        except vl.ModelError as error:
            return None, str(error)
    return model, " ".join(str(warning.message) for warning in caught)


def suggestions(message):
    """Each ``columns=`` that a message says to type."""
    return [ast.literal_eval(text) for text in re.findall(r'columns=(\{.*?(?:"|None)\})', message)]
