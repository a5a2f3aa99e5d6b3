"""`auto` on a machine that may have a GPU: the host works, and a GPU takes over what it is measured to do faster."""
