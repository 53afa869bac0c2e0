"""A regular package, since some installed packages ship a `tests` that would shadow this one."""
