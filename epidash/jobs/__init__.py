"""The result store, and running a study's tasks."""
