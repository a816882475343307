"""Results for people to read: tables, a page for the browser, and a graph for Gephi.

All are made from the plain record in `results`, and none needs a fit or, but for the graph, edges.
"""
