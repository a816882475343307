scc: {}
