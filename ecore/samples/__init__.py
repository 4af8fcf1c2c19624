"""Samples, streamed in blocks: drawing them, their exact quantiles, and counting them."""
