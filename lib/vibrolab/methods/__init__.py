"""The methods: plain functions from a model to arrays or a small result. Nothing here prints or draws.

Each folder imports only from those after it: measurement, design, response, risk, spectrum, symbolic.
A folder's ``__init__.py`` is its door, and names all that others may use.
"""
