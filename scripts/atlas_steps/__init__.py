"""The steps of scripts/atlas. Each keeps what it has done, so the script can be stopped anywhere."""
