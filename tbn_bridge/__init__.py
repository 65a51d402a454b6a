"""Check a DNA strand-displacement design before it is synthesised."""
