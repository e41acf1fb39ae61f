"""The real planets, and small bodies among them."""
