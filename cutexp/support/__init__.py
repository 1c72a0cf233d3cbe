"""Small tools that every layer uses: types, validation, kernels, and text for people."""
