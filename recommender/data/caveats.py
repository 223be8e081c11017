"""Marks the notes that may change the numbers, so that a page can fold the others away."""


class Caveat(str):
    """A note on rows or values that were lost or altered, or on a guess that may be wrong.

    It is the sentence itself in every other way. A plain `str` among notes is routine.
    """

    __slots__ = ()
