"""What the studies on networks share: their kinds, a user's own, and how one is drawn."""
