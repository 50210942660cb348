"""A solution as a planner is handed it: the page, the workbook, and the layout of pictures."""
