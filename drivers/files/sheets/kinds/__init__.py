"""The kinds of typed sheet. Each module has a KIND; add a module to add a kind."""
