"""What an atom and its ion are. Each kind of atom is in the folder of its system."""
