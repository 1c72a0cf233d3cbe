"""The calls of a user's simulator: made once, kept, and spread over the workers."""
