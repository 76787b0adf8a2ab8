"""What a person sees and presses in the terminal while a graph runs."""

from emg_core.moved import names_that_left

__getattr__ = names_that_left(__name__)
