"""The compression methods. Every module or package here is imported, and registers its own."""
