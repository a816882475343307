# Spectral clustering of a fading sum of the snapshots. It needs only base R.
folder <- commandArgs(trailingOnly = TRUE)[1]
settings <- read.csv(file.path(folder, "settings.csv"))
edges <- read.csv(file.path(folder, "edges.csv"))
set.seed(settings$seed)

n <- settings$n_nodes
faded <- matrix(0, n, n)
labels <- NULL
for (snapshot in seq_len(settings$n_snapshots) - 1) {
  now <- edges[edges$snapshot == snapshot, ]
  adjacency <- matrix(0, n, n)
  adjacency[cbind(now$source, now$target) + 1] <- now$weight  # R counts from 1
  faded <- settings$memory * faded + adjacency + t(adjacency)
  vectors <- eigen(faded, symmetric = TRUE)$vectors[, seq_len(settings$k)]
  community <- kmeans(vectors, settings$k, nstart = 5)$cluster
  community <- match(community, unique(community))  # number them by their first nodes
  labels <- rbind(labels, data.frame(snapshot, node = seq_len(n) - 1, community))
}
write.csv(labels, file.path(folder, "labels.csv"), row.names = FALSE)
