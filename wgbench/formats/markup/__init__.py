"""GML, GraphML, Pajek and JSON. igraph parses the first two, and is not installed with wgbench."""
