"""How a paper's claims are stated, measured and given their verdicts."""
