"""Rule `polynomial`. Section numbers refer to docs/rule-polynomial.md."""
