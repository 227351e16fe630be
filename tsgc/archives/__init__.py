"""Pack a run into a zip that stands alone, check one, and make it again."""
