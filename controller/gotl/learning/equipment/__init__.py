"""The physics of water circuits and heat pumps, and what is learned of them."""
