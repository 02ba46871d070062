"""The corpus for format version 2. Each module has `VALID` certificates, and `FAULTS` in them."""
