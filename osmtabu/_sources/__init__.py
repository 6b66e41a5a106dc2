"""Place names, OSM files and osmnx graphs, read into one raw map."""
