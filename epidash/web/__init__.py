"""The dashboard: one page that serves every study."""
