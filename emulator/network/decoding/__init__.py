"""How a user works out its file from any plan."""
