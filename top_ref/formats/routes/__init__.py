"""The layouts in which programs and people write routes. ``formats.solutions`` chooses one."""
