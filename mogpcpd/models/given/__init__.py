"""Reading the GPflow kernel that a user gives: its terms, its parameters and its name."""
