"""The small certificates in tests/corpus, worked out without tubecert's search."""
