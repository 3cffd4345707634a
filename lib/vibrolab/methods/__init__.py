"""The second floor: a file for each method. Nothing here prints or draws."""
