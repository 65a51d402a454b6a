"""Equilibrium concentrations: of given polymers, or of all those above a floor."""

from tbn_bridge.solvers.equilibrium.concentrations import Balance, balance
from tbn_bridge.solvers.equilibrium.discovery import Discovery, discover
from tbn_bridge.solvers.equilibrium.model import BondModel
from tbn_bridge.solvers.equilibrium.species import Species

__all__ = ["Balance", "BondModel", "Discovery", "Species", "balance", "discover"]
