"""From the tables of breaks and shifts to the breaks of each machine."""
