"""A card in words and in the user's units: as text, as JSON and as a page."""
