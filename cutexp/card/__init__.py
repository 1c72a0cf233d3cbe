"""The set-up card: from a front to what to set on the machine. It needs no study."""
