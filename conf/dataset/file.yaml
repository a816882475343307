# Your own network. From `source` on, the keys are the arguments of read_edges.
_target_: sdcd.experiments.datasets.custom.load
path: ???  # a file, a folder, a zip archive, or a list of them
labels: null  # a table of true labels: node, community, and time if they change
source: null
target: null
time: null
weight: null
sign: null
view: null
window: null
directed: false
bipartite: false
weighted: true
presence: span
time_format: null
decimal: null
delimiter: null
encoding: null
sheet: null
end: null
node: null
group: null
bad_rows: refuse
variable: null
time_axis: null
