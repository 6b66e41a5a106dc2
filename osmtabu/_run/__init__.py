"""One run of ``plan`` or ``evaluate``: its options, its steps and the files that it writes."""
