"""Files that programs save, whose formats are fixed."""
