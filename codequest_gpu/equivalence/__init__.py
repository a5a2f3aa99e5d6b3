"""Whether two gauge groups are one code, and the symmetries of one."""
