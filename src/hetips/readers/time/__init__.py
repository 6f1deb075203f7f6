"""From frame numbers and times to one clock. It may import the rest of ``readers``."""
