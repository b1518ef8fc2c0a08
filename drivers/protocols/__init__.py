"""One module per protocol: bytes in, readings and commands out, its simulator beside it."""
