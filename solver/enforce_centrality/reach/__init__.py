"""A locally smallest change of weights that meets some goals."""
