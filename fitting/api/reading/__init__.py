"""Reads one survey again and again, as a user's choices change, and shows how it was read.

- `records`: the choices, and the preview that they give.
- `survey`: the survey that is held open between readings.
"""
