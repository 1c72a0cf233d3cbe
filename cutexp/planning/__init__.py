"""Trial cuts with a person at the machine: `plan`, `next` and `solve --trials`."""
