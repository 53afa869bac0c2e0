"""How the `outbreak` study is shown."""
