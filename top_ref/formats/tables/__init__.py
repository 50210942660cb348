"""Tables of places and of vehicles: CSV, the sheets of a workbook, or data frames.

``places.read_places`` is the place to begin. It gives the ``columns`` their roles by their
``headings``, keeps the ``rows`` that are places, and reads their cells into the draft.
"""

FORMAT = "top-ref/places/1"
