"""Named formats, each read from its documented layout. It may import the rest of ``readers``."""
