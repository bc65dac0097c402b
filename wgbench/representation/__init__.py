"""What every method shares: the contract, the registry, cursors, batches and saved files."""
