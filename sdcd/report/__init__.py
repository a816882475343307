"""Results for people to read: tables, a page for the browser, and a graph for Gephi.

But for the table of `labels`, all are made from the plain record in `results`, which holds spells
and states, and no table of snapshots x nodes.
"""
