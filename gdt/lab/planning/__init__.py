"""From a problem to a plan: by the theorems where they apply, and else by one search."""
