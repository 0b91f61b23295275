"""How much of the watched time lay in seizures: by recording, by patient and by the clock."""
