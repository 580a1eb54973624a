"""A module per rule. Each has `run(job)`, and imports only what it needs: see `code_digest`."""
