"""Users' files, and the data that epidash ships."""
