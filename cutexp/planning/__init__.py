"""Trial cuts with a person at the machine: `plan` and `next`."""
