"""Each part's shelf from today on: what arrives, what leaves, and what to order."""
