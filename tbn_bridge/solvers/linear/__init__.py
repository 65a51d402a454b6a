"""Integer linear programs, and the libraries that solve them."""
