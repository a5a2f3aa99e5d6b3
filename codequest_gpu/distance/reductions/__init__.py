"""Structure that makes a search smaller without changing any distance."""
