"""Runs of a spec: kernels, workers, the cluster, output folders and the manifest."""

# Limits that the command line shows as defaults.
CELL_SECONDS = 1800
MAX_UNPACKED_MB = 1000

# Python's default of 700 has it search the scientific libraries for garbage many times as they load.
OBJECTS_BETWEEN_COLLECTIONS = 20_000
