"""Claude and Navarro, "Extended compact Web graph representations" (2010)."""
