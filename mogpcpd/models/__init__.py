"""The one stack of models. A kernel picks one, in `choice`."""
