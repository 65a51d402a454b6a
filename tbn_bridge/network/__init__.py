"""From a design to monomers and counts: the only place where order and geometry are dropped."""

from tbn_bridge.network.mix import Ingredient, Mix, mix_of
from tbn_bridge.network.monomers import Network, SiteCounts, network_of, site_counts

__all__ = ["Ingredient", "Mix", "Network", "SiteCounts", "mix_of", "network_of", "site_counts"]
