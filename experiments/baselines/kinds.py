"""The traits of a network that a method may not take, and the nearest network without them."""

from collections.abc import Collection

from sdcd.network import TemporalNetwork

TRAITS = ("weighted", "signed", "directed", "bipartite", "multiview")


def refused_traits(network: TemporalNetwork, accepts: Collection[str]) -> list[str]:
    """Return the network's traits that are not among those accepted."""
    return [trait for trait in TRAITS if getattr(network, f"is_{trait}") and trait not in accepts]


def simplified(network: TemporalNetwork, accepts: Collection[str]) -> TemporalNetwork:
    """Drop negative edges, add up views and directions, and drop weights, as far as needed.

    A bipartite network has no nearest form, and is returned as it is.
    """
    refused = refused_traits(network, accepts)
    if not refused or network.is_bipartite:
        return network
    snapshots = []
    for views in map(list, network.views):
        if "signed" in refused:
            views = [view.maximum(0) for view in views]
        if "multiview" in refused:
            views = [sum(views[1:], views[0])]
        if "directed" in refused:
            views = [view + view.T for view in views]
        if "weighted" not in accepts:
            views = [view.sign() for view in views]
        snapshots.append(views)
    return TemporalNetwork(snapshots, network.times, nodes=network.nodes, present=network.present)
