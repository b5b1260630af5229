"""Ring-fenced funds and matching adjustment portfolios (Art. 80, 81, 216 and 217)."""
