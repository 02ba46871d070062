"""Rule `faces`. Section numbers refer to docs/rule-faces.md."""
