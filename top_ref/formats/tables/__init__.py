"""A table of places, with one row a point: CSV, a sheet of a workbook or a data frame.

``table.parse`` is the place to begin. It finds the ``settings`` above the headings, gives the
``columns`` their roles, keeps the ``rows`` that are places, and reads their ``values`` and
``schedule``.
"""

FORMAT = "top-ref/places/1"
