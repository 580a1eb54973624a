"""The pairs' own ties, the shares, and the tests of pairs. See docs/method.md."""
