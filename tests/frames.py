"""Spares the tests processor time.

CPython keeps frames in chunks of 16 kB, and maps and unmaps one whenever calls cross a chunk's end: thousands of times
in a test as deep as Django's. A frame that is just too large for half a megabyte leaves the next half free for them.
"""


def with_room(function):
    return function()


with_room.__code__ = with_room.__code__.replace(co_stacksize=2**16)
