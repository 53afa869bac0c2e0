"""The pages that show no scenario: the gallery, the theses and the manual."""
