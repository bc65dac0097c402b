"""GML, GraphML and Pajek. The library igraph parses them, and is not installed with wgbench."""
