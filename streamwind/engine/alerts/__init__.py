"""In: the wind, and each station's chance of cut-out. Out: an alert for each change of level.

`thresholds` say what cut-out is at each sensor, and `levels` when a level begins and ends.
"""
