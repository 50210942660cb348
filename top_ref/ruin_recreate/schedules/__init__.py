"""The engine for schedules: time windows, required visits and unlike vehicles."""
