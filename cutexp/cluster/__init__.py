"""Workers as Ray actors. This is the only package that imports Ray."""
