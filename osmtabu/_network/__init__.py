"""From raw tags to segments, running times, locks and corridors."""
