"""Studies: many simulated days that differ in a few values, set side by side."""
