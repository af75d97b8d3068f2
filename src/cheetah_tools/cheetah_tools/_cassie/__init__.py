"""Running, watching and measuring Cassie."""
