"""The page that steps through a delivery and each user's decoding."""
