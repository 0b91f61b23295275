"""`mogpcpd review`: a local server on which a reader corrects what was found in recordings."""
