"""Format version 2, from docs/certificate-2.md and the pages of its rules. Start at `frame.py`."""
