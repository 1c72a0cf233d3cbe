# Starts Ray on this machine, on loopback.
mode: local
