_target_: sdcd.generators.dynamic_sbm
n_nodes: 120
n_snapshots: 20
n_communities: 2
p_in: 0.3
p_out: 0.2
p_switch: 0.01
repeat_switches: false
redraw_at: null
sizes: null
degree_exponent: null
# Add persistence with +generator.persistence=0.8. A new key here would change every seed.
