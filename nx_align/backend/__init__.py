"""The ``align`` NetworkX backend. Importing this package must stay cheap."""
