"""How a person spent each day: wear time, the minutes and bouts of each activity, and ENMO."""
