"""A second look at a whole recording: better cuts, their intervals, and the regimes that recur."""
