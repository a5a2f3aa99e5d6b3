"""The speed targets, each measured in one run beside what it is compared with."""
