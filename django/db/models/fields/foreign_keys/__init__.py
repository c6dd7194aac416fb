"""How a ForeignKey finds, shares, and checks its members."""
