"""The disk cache, and the bounded pools in which the server computes."""
