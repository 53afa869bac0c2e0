"""SIR and SEIR outbreaks on a graph: exact runs, whom to vaccinate, and percolation theory."""
