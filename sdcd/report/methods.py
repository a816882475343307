"""The tracker's methods that give tables and files. Each loads what it needs on first use."""

import os
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class ReportMethods:
    """The part of `sdcd.CommunityTracker` that presents its results."""

    def to_frame(self, side: str = "rows", level: int | None = None) -> "pd.DataFrame":
        """Return a table of snapshot, time, node, community and confidence, one row per label.

        ``side="columns"`` gives the receivers of a coclustering. After ``known``, a column ``name``
        holds the groups' names. ``level`` picks one of ``levels_``; only that of ``labels_`` has
        a confidence and names.

        Examples
        --------
        >>> from sdcd import CommunityTracker
        >>> from sdcd.generators import dynamic_sbm
        >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
        >>> tracker = CommunityTracker(random_state=0).fit(network)
        >>> tracker.to_frame().groupby("snapshot")["community"].nunique().tolist()
        [2, 2, 2, 2, 2, 2]
        """
        from sdcd.report.labels import labels_of

        return labels_of(self, side, level).to_frame()

    def summary(
        self, what: str = "communities", side: str = "rows", *, metadata: Any = None
    ) -> "pd.DataFrame":
        """Return a table of the ``"communities"``, ``"nodes"``, ``"snapshots"`` or ``"events"``.

        A community's row gives its first and last time, its sizes, the share of its members'
        weight that stays inside, its most central members, what it came from and became, and the
        ``evidence`` in bits that it is more than chance; the sum of those scores the whole fit. A
        node's gives its main community, its share of the time there, its moves, its flexibility,
        moves / (snapshots - 1), its promiscuity and its mean confidence.
        A snapshot's gives its activity, its
        modularity and its changes. ``side`` is as in `to_frame`.

        The events are in the order of ``events_``. Each has a ``size`` in members, the ``earliest``
        and ``latest`` time at which it may have happened, and a ``confidence``: the probability
        that it did. That takes a few more fits, on first use.

        ``metadata`` is a DataFrame, or a file, with a column ``node``, a column ``time`` if values
        change, and any attributes. It adds what sets each community apart, the nodes that do not
        fit, how closely each snapshot's communities follow each attribute, and each node's
        recruitment and integration.

        Examples
        --------
        >>> from sdcd import CommunityTracker
        >>> from sdcd.generators import dynamic_sbm
        >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
        >>> tracker = CommunityTracker(random_state=0).fit(network)
        >>> tracker.summary("communities")["first_size"].tolist()
        [20, 20]
        >>> set(tracker.summary("events").query("confidence >= 0.9")["kind"])
        {'move'}
        """
        from sdcd.report.results import results_of
        from sdcd.report.tables import summary_table

        return summary_table(results_of(self, metadata).side(side), what)

    def to_html(self, path: str | os.PathLike[str], *, metadata: Any = None) -> None:
        """Write an interactive report, as one offline file. ``metadata`` is as in `summary`.

        Examples
        --------
        >>> from sdcd import CommunityTracker
        >>> from sdcd.generators import dynamic_sbm
        >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
        >>> tracker = CommunityTracker(random_state=0).fit(network)
        >>> tracker.to_html("report.html")
        """
        from sdcd.report.document import write_html
        from sdcd.report.results import results_of

        write_html(results_of(self, metadata), path)

    def to_gexf(self, path: str | os.PathLike[str]) -> None:
        """Write the network and its communities as a dynamic graph, for Gephi.

        Examples
        --------
        >>> from sdcd import CommunityTracker
        >>> from sdcd.generators import dynamic_sbm
        >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
        >>> tracker = CommunityTracker(random_state=0).fit(network)
        >>> tracker.to_gexf("network.gexf")
        """
        from sdcd.report.gexf import write_gexf
        from sdcd.report.results import network_of, results_of

        write_gexf(results_of(self), network_of(self), path)

    def _repr_html_(self) -> str:
        """Show the overview in a notebook. scikit-learn's view would compute every attribute."""
        from sdcd.report.document import render_overview
        from sdcd.report.results import results_of

        parameters = f"<pre>{escape(repr(self))}</pre>"
        try:
            return parameters + render_overview(results_of(self))
        except ValueError:  # not fitted, without an edge so far, or its matrices have changed
            return parameters

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {"text/plain": repr(self), "text/html": self._repr_html_()}
