"""Downloads: one reply over HTTP, a token for it, and the pages of a feed joined into one file."""
