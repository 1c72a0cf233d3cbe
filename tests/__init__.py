"""A regular package, since iohinspector's dependencies install a `tests` that would hide it."""
