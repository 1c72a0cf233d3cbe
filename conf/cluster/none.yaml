# Runs in this process, without Ray.
mode: none
