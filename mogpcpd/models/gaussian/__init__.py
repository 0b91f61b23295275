"""Models whose Gaussian likelihood has a maximum in closed form."""
