"""A shard that is only its stop flag. Workers import this file, so it loads nothing heavy."""

import time


def keep(workers):
    return workers


def wait_for_stop(workers):
    while not workers.stopped:
        time.sleep(0.01)
