"""The exit statuses of the command."""

FINISHED = 0
OTHER_FAILURE = 1
BAD_INPUT = 2
FAILED_POINTS = 3
STOPPED = 75
