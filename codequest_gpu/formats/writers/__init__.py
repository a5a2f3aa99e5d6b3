"""Writers of codes."""
