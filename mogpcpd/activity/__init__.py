"""What segments mean in motion: their levels, rhythms and regimes."""
