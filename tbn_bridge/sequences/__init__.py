"""What sequences tell: the domains in them, and the energies of those."""
